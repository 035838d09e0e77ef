export { MemoryNonceStore, type MemoryNonceStoreOptions, type NonceStore } from './header/nonces.js';
export type * from './options.js';
export { signDocument, type SignDocumentOptions, type SignedElement, verifyDocument } from './signature/documents.js';
export { wsSecurity } from './ws-security.js';

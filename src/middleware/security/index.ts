export { MemoryNonceStore, type MemoryNonceStoreOptions, type NonceStore } from './header/nonces.js';
export type { SignOptions, TrustOptions, UsernameTokenOptions, WsSecurityOptions } from './options.js';
export { wsSecurity } from './ws-security.js';

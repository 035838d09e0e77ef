export * from './public.js';

export { createClient, createServer, type LoadOptions, loadWsdl } from './compose.js';
export * from './dispatcher/index.js';
export * from './middleware/index.js';
export * from './packager/index.js';
export * from './transport/index.js';

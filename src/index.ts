export * from './public.js';

export { createClient, createServer } from './compose.js';
export * from './load-wsdl.js';
export * from './dispatcher/index.js';
export * from './middleware/index.js';
export * from './packager/index.js';
export * from './transport/index.js';

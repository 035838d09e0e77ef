export { HttpClientTransport } from './http-client-transport.js';
export { HttpTransport, type HttpTransportOptions } from './http-transport.js';
export { LocalTransport } from './local-transport.js';

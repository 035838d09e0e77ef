export { CgiTransport, type CgiTransportOptions } from './cgi-transport.js';
export { FetchTransport } from './fetch-transport.js';
export { HttpClientTransport } from './http-client-transport.js';
export { HttpTransport, type HttpTransportOptions } from './http-transport.js';
export { IoTransport, type IoTransportOptions } from './io-transport.js';
export { ListenerTransport } from './listener-transport.js';
export { LocalTransport } from './local-transport.js';
export { TcpTransport, type TcpTransportOptions } from './tcp-transport.js';

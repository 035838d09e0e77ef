export { CgiTransport, type CgiTransportOptions } from './http/cgi-transport.js';
export { FetchTransport } from './http/fetch-transport.js';
export { HttpClientTransport } from './http-client/http-client-transport.js';
export { HttpTransport, type HttpTransportOptions } from './http/http-transport.js';
export { IoTransport, type IoTransportOptions } from './stream/io-transport.js';
export { ListenerTransport } from './http/listener-transport.js';
export { LocalTransport } from './local-transport.js';
export { TcpTransport, type TcpTransportOptions } from './stream/tcp-transport.js';

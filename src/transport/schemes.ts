import { HttpClientTransport } from './http-client-transport.js';

const http = (): HttpClientTransport => new HttpClientTransport();

export const BUILT_IN_SCHEMES = { http, https: http };

import type { ClientTransport } from '../core/plugins.js';
import { HttpClientTransport } from './http-client-transport.js';
import { TcpClientTransport } from './tcp-client-transport.js';

const http = (): ClientTransport => new HttpClientTransport();
const tcp = (): ClientTransport => new TcpClientTransport();
const mailto = async (): Promise<ClientTransport> =>
  new (await import('./mail/smtp-client-transport.js')).SmtpClientTransport();

export const BUILT_IN_SCHEMES = { http, https: http, tcp, tls: tcp, mailto };

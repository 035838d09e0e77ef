import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { ConfigurationError } from '../../support/errors.js';
import { loginOf } from '../../support/login.js';

/** How to reach a mail server. */
export interface MailServerOptions {
  /** Its URL: `smtp://`, `smtps://`, `pop3://` or `pop3s://`, a host, and a port if it is not the usual one. */
  server?: string;
  /** The account. It may also stand in the URL. */
  auth?: { username: string; password: string };
  /** As for `tls.connect`: `ca` for your own authority. */
  tls?: TlsOptions;
}

export interface MailServer extends Omit<MailServerOptions, 'server'> {
  /** Without credentials, so that messages may show it. */
  readonly url: string;
  readonly host: string;
  readonly port: number;
  /** Whether TLS starts with the connection. */
  readonly secure: boolean;
}

const PORTS: Readonly<Record<string, number>> = { 'smtp:': 25, 'smtps:': 465, 'pop3:': 110, 'pop3s:': 995 };

export function mailServerOf(scheme: 'smtp' | 'pop3', { server = '', auth, tls }: MailServerOptions): MailServer {
  const url = URL.canParse(server) ? new URL(server) : undefined;
  if (!url?.hostname || ![`${scheme}:`, `${scheme}s:`].includes(url.protocol)) {
    // It is not quoted, as it may hold a password.
    throw new ConfigurationError(
      `"server" must be a URL, as "${scheme}s://mail.example.org" or "${scheme}://localhost".`,
    );
  }
  auth ??= loginOf(url);
  if (auth && ![auth.username, auth.password].every((text) => typeof text === 'string' && !/[\r\n\0]/.test(text))) {
    throw new ConfigurationError('For mail, "auth" must be { username, password }, each one line of text.');
  }
  return {
    url: `${url.protocol}//${url.host}`,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || PORTS[url.protocol]),
    secure: url.protocol === `${scheme}s:`,
    auth,
    tls,
  };
}

import { STATUS_CODES } from 'node:http';
import type { Readable, Writable } from 'node:stream';
import type { PeerCertificate } from 'node:tls';
import type { SoapResponse, Transport, TransportHost } from '../../public.js';
import { chunksOf } from '../../support/content.js';
import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { inNewContext } from '../async-context.js';
import { discard } from '../pending-requests.js';
import { prefixed, writeOut } from '../streams.js';
import { urlHost } from './node-adapter.js';

type Environment = Readonly<Record<string, string | undefined>>;

/** The options of `CgiTransport`, for a request that does not come through the process's own channels. */
export interface CgiTransportOptions {
  /** By default `process.env`. */
  env?: Environment;
  /** By default stdin. */
  input?: AsyncIterable<Uint8Array>;
  /** By default stdout. */
  output?: Writable;
}

/**
 * Answers the one request of a CGI program (RFC 3875). `server.start()` resolves when the answer is written.
 *
 * @example
 * ```ts
 * await createServer({ contract, handlers, transport: new CgiTransport() }).start();
 * ```
 */
export class CgiTransport implements Transport {
  readonly #options: CgiTransportOptions;

  constructor(options: CgiTransportOptions = {}) {
    checkOptions('CgiTransport', options, ['env', 'input', 'output']);
    this.#options = options;
  }

  start(host: TransportHost): Promise<void> {
    return inNewContext(() => this.#serve(host));
  }

  stop(): void {}

  async #serve(host: TransportHost): Promise<void> {
    const { env = process.env, input = process.stdin, output = process.stdout } = this.#options;
    const method = env.REQUEST_METHOD;
    if (!method) {
      throw new ConfigurationError(
        'REQUEST_METHOD is not set, so this is no CGI request. For a pipe, use IoTransport.',
      );
    }
    const answer = await host.handle({
      method,
      url: urlOf(env),
      remoteAddress: env.REMOTE_ADDR,
      certificate: await certificateOf(env),
      header: (name) => env[variableOf(name)] || undefined,
      content: bodyOf(input, env),
    });
    try {
      await writeOut(prefixed(headOf(answer), method === 'HEAD' ? '' : answer.content), output);
    } finally {
      await discard(answer);
      // The web server may keep stdin open, which would keep the process alive.
      (input as Partial<Readable>).destroy?.();
    }
  }
}

const variableOf = (header: string): string =>
  (/^content-(type|length)$/.test(header) ? header : `http-${header}`).toUpperCase().replaceAll('-', '_');

/** CONTENT_LENGTH bytes, without waiting for an end that need never come. A chunked body has no length. */
async function* bodyOf(input: AsyncIterable<Uint8Array>, env: Environment): AsyncGenerator<Uint8Array, void> {
  let left = Number(env.CONTENT_LENGTH || (env.HTTP_TRANSFER_ENCODING ? Infinity : 0));
  if (!(left > 0)) return;
  for await (const chunk of chunksOf(input)) {
    yield chunk.subarray(0, left);
    if ((left -= chunk.length) <= 0) return;
  }
  if (left !== Infinity) throw new Error(`${left} bytes of CONTENT_LENGTH did not come`);
}

function urlOf(env: Environment): string {
  const scheme = /^(on|1)$/i.test(env.HTTPS ?? '') || env.REQUEST_SCHEME === 'https' ? 'https' : 'http';
  const own = `${urlHost(env.SERVER_NAME?.replace(/^\[|\]$/g, '') ?? '')}:${env.SERVER_PORT ?? ''}`;
  const host = [env.HTTP_HOST, own].find((name = '') => /^[\w.\-:[\]]+$/.test(name) && URL.canParse(`http://${name}`));
  const path = `${env.SCRIPT_NAME ?? ''}${env.PATH_INFO ?? ''}`.toWellFormed().replace(/[^/]+/g, encodeURIComponent);
  const target = env.REQUEST_URI?.startsWith('/')
    ? env.REQUEST_URI
    : path + (env.QUERY_STRING ? `?${env.QUERY_STRING}` : '');
  return `${scheme}://${host ?? 'localhost'}${target}`;
}

/** The variables of Apache's mod_ssl, which lighttpd has too. */
async function certificateOf(env: Environment): Promise<PeerCertificate | undefined> {
  if (env.SSL_CLIENT_VERIFY !== 'SUCCESS' || !env.SSL_CLIENT_CERT) return undefined;
  const { X509Certificate } = await import('node:crypto');
  return new X509Certificate(env.SSL_CLIENT_CERT).toLegacyObject();
}

function headOf({ status, headers, content }: SoapResponse): string {
  const all = content instanceof Uint8Array ? { ...headers, 'content-length': content.length } : headers;
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `Status: ${status} ${STATUS_CODES[status] ?? 'Unknown'}\r\n${lines.join('')}\r\n`;
}

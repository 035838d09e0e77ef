import type { Socket } from 'node:net';
import type MimeNode from 'nodemailer/lib/mime-node';
import type SmtpConnection from 'nodemailer/lib/smtp-connection';
import { type ClientRequest, type ClientResponse, type ClientTransport, TransportError } from '../../public.js';
import { chunksOf } from '../../support/content.js';
import { ConfigurationError } from '../../support/errors.js';
import { smtpConnection } from '../../support/libraries/nodemailer.js';
import { requirePeers } from '../../support/libraries/peer.js';
import { checkOptions } from '../../support/options.js';
import { connectPlain, connectSecure, refuseHttpSchemes, serverNameOf, untilAborted } from '../client-sockets.js';
import { withReadableKeys } from '../tls-keys.js';
import { type MailServer, mailServerOf, type MailServerOptions } from './mail-server.js';
import { writeMail } from './write-mail.js';

/** The longest time that a timer takes. The call's own timeout covers every step. */
const NO_LIMIT = 2 ** 31 - 1;
/** Milliseconds that a server has to answer QUIT. */
const QUIT_TIME = 1000;

/** The options of `SmtpClientTransport`. What is left out comes from the endpoint's query. */
export interface SmtpClientTransportOptions extends MailServerOptions {
  /** The sender, as `shop@example.org` or `Shop <shop@example.org>`. */
  from?: string;
}

/**
 * Sends the calls to a `mailto:` endpoint. A call resolves, with no value, once the SMTP server has taken the mail.
 *
 * @example
 * const mailto = new SmtpClientTransport({ server: 'smtps://mail.example.org', auth, from: 'shop@example.org' });
 * const client = createClient({ contract, endpoint: 'mailto:orders@example.org', schemes: { mailto } });
 */
export class SmtpClientTransport implements ClientTransport {
  readonly #options: SmtpClientTransportOptions;
  readonly #server: MailServer | undefined;

  constructor(options: SmtpClientTransportOptions = {}) {
    checkOptions('SmtpClientTransport', options, ['server', 'auth', 'tls', 'from']);
    requirePeers('Sending mail', [smtpConnection]);
    this.#options = options;
    // An account is never sent to a server that an endpoint names.
    this.#server = (options.server ?? options.auth) === undefined ? undefined : mailServerOf('smtp', options);
  }

  async send(request: ClientRequest): Promise<ClientResponse> {
    const { to, query } = parseMailto(request.url);
    const from = this.#options.from ?? query.get('from');
    if (!from) throw missing('a sender', 'from=shop@example.org', 'from');
    const server = this.#server ?? this.#serverOf(query.get('smtp'), request);
    const subject = query.get('subject') ?? 'SOAP request';
    const content = chunksOf(request.content ?? '');
    const writing = writeMail({ ...request, content }, { from, to, subject, 'reply-to': query.get('reply-to') });
    const mail = await untilAborted(writing, request.signal, false).finally(() => content.return());
    await deliver(server, mail, request.signal);
    return { status: 202, content: '', header: () => undefined };
  }

  #serverOf(named: string | undefined, { options: { auth, tls } }: ClientRequest): MailServer {
    if (!named) throw missing('an SMTP server', 'smtp=mail.example.org:587', 'server');
    refuseHttpSchemes(auth, 'mailto:');
    const server = named.includes('://') ? named : `smtp://${named}`;
    return mailServerOf('smtp', { server, auth: auth as MailServer['auth'], tls: this.#options.tls ?? tls });
  }
}

const missing = (what: string, parameter: string, option: string): ConfigurationError =>
  new ConfigurationError(
    `A mailto: endpoint needs ${what}. Add "${parameter}" to its query, or give "${option}" to the ` +
      'SmtpClientTransport of soapwright/mail, in "schemes".',
  );

/** RFC 6068, where "+" is no space. SOAP::Lite also parts the query with ";". */
function parseMailto(url: string): { to: string; query: Map<string, string> } {
  const { pathname, search } = new URL(url);
  const decode = (text: string): string =>
    new URLSearchParams(`_=${text.replace(/[+&]/g, encodeURIComponent)}`).get('_')!;
  const pairs = [...search.matchAll(/[?&;]([^=&;]+)=([^&;]*)/g)];
  const query = new Map(pairs.map(([, name, value]) => [name!.toLowerCase(), decode(value!)]));
  const to = decode(pathname) || query.get('to');
  if (!to?.includes('@'))
    throw new ConfigurationError('The endpoint needs an address, as "mailto:orders@example.org".');
  return { to, query };
}

async function deliver(server: MailServer, mail: MimeNode, signal: AbortSignal): Promise<void> {
  const { url, host, port, secure, auth } = server;
  const tls = server.tls && (await withReadableKeys(server.tls));
  const message = await mail.build();
  let socket: Socket | undefined;
  let connection: SmtpConnection | undefined;
  let sending = false;
  try {
    // The socket is ours, since the library waits for a silent server to close its end.
    socket = await (secure
      ? connectSecure(tls || {}, { host, port, servername: tls?.servername ?? serverNameOf(host) }, signal)
      : connectPlain({ host, port }, signal));
    const smtp = (connection = new (smtpConnection())({
      host,
      port,
      secure,
      tls,
      connection: socket,
      secured: secure,
      connectionTimeout: NO_LIMIT,
      greetingTimeout: NO_LIMIT,
      socketTimeout: NO_LIMIT,
      // Someone on the way can hide the offer of STARTTLS, so a password never depends on it.
      requireTLS: Boolean(auth ?? tls),
    }));
    const talking = new Promise<void>((resolve, reject) => {
      const send = (): void => {
        sending = true;
        smtp.send({ ...mail.getEnvelope(), size: message.length }, message, (error, info) => {
          if (error) reject(error);
          else if (info?.rejected.length)
            reject(new Error(`It took the mail, but not for ${info.rejected.join(', ')}`));
          else resolve();
        });
      };
      const logIn = ({ username: user, password: pass }: NonNullable<typeof auth>): void =>
        smtp.login({ user, pass }, (error) => (error ? reject(error) : send()));
      smtp.on('error', reject).once('end', () => setImmediate(reject, new Error('It closed the connection')));
      smtp.connect((error) => (error ? reject(error) : auth ? logIn(auth) : send()));
    });
    await untilAborted(talking, signal, true);
    quit(smtp, socket);
  } catch (cause) {
    connection?.close();
    socket?.destroy();
    const { message: reason, code, responseCode } = cause as Error & { code?: string; responseCode?: number };
    throw new TransportError(`The mail server ${url} failed: ${reason}`, {
      code: /\bE(CONN|HOST|NET)[A-Z]+\b/.exec(reason)?.[0] ?? code,
      mayHaveArrived: sending && responseCode === undefined,
    });
  }
}

function quit(connection: SmtpConnection, socket: Socket): void {
  const timer = setTimeout(() => socket.destroy(), QUIT_TIME).unref();
  socket.once('close', () => clearTimeout(timer));
  connection.quit();
}

import { authenticator } from '../../plugin.js';
import {
  type CallContext,
  type Message,
  type Middleware,
  type MiddlewareHooks,
  type Principal,
  type ServerContext,
  SoapFault,
} from '../../public.js';
import { shorten } from '../../support/quote.js';
import { checkSecurityOptions, checkSide, sendsHeader } from './check-options.js';
import { Freshness } from './header/freshness.js';
import type { FullWsSecurityOptions } from './options.js';
import { Receiver } from './receiver.js';
import { type AcceptedRequest, Sender } from './sender.js';
import { securityFault, WSSE, WSSE11 } from './standard.js';

/** A refused response must not look like the service's own fault, though what that says is often the explanation. */
function refusal(reason: unknown, context: CallContext, message?: Message): unknown {
  if (context.side === 'server' || !(reason instanceof SoapFault)) return reason;
  const claimed = message?.readFault?.();
  const says = claimed
    ? `. It holds a fault that nothing vouches for: ${JSON.stringify(shorten(claimed.message, 300))}`
    : '';
  const text = `The response was refused. ${reason.message}${says}`;
  return new SoapFault({ code: 'Server', subcodes: reason.subcodes, message: text, cause: claimed ?? reason.cause });
}

/**
 * WS-Security for a server or a client: UsernameToken, Timestamp, X.509 signatures and encryption.
 *
 * @example
 * const security = wsSecurity({ sign: { pfx, passphrase }, trust: { certificates: [serviceCertificate] } });
 * const client = createClient({ contract, middleware: [security] });
 */
export function wsSecurity(options: FullWsSecurityOptions): Middleware {
  checkSecurityOptions(options ?? {});
  const { sign, trust, encrypt, decrypt } = options;
  const freshness = new Freshness(options);
  const receiver = new Receiver(options, freshness);
  const sender = sendsHeader(options) ? new Sender(options, freshness) : undefined;
  const needsUser = (options.users ?? options.verify) !== undefined;
  const needsAnswer = trust !== undefined || (decrypt !== undefined && !decrypt.allowPlainBody);
  const accepted = new WeakMap<CallContext, AcceptedRequest>();

  /** Gives the principal that a request names. */
  async function check(message: Message, context: CallContext): Promise<Principal | undefined> {
    try {
      const request = await receiver.check(message, context);
      if (context.side === 'server') sender?.checkAnswerable(message, request);
      accepted.set(context, request);
      return request.principal;
    } catch (error) {
      throw refusal(error, context, message);
    }
  }

  async function receive(message: Message, context: CallContext): Promise<void> {
    const principal = await check(message, context);
    if (principal) (context as ServerContext).principal ??= principal;
  }

  /** An empty response reaches no other hook. */
  async function around(context: CallContext, next: () => Promise<unknown>): Promise<unknown> {
    if (context.side === 'server') return next();
    accepted.delete(context);
    const value = await next();
    const oneWay = context.definition !== undefined && !context.definition.output;
    if (!needsAnswer || oneWay || accepted.has(context)) return value;
    const expected = trust ? 'a signed' : 'an encrypted';
    throw refusal(securityFault('InvalidSecurity', `Expected ${expected} message, got an empty one`), context);
  }

  const anonymousFault = (): SoapFault =>
    securityFault('InvalidSecurity', 'Expected a UsernameToken in a Security header, got none');

  const hooks: MiddlewareHooks = {
    ...(needsUser
      ? (authenticator({ name: 'wsSecurity', fromMessage: check, anonymousFault }) as MiddlewareHooks)
      : { receive, around, grantsAccess: trust !== undefined }),
    understands: [`{${WSSE}}Security`, ...(decrypt ? [`{${WSSE11}}EncryptedHeader`] : [])],
    keepXml: trust !== undefined,
    exactXml: trust !== undefined || decrypt !== undefined,
    inlineBinary: sign !== undefined || encrypt !== undefined,
    prepare: (_settings, side) => checkSide(options, side),
  };
  if (decrypt) {
    hooks.rewrite = (xml, context) =>
      receiver.decrypt(xml, context).catch((error: unknown) => {
        throw refusal(error, context);
      });
  }
  if (sender) {
    hooks.send = (xml, context) => {
      if (context.side === 'client') return sender.secure(xml, context);
      // A refused request gets no signature, which is costly, and would vouch for a fault that quotes a stranger.
      const request = accepted.get(context);
      return request ? sender.secure(xml, context, request) : xml;
    };
  }
  return hooks;
}

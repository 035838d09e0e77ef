import { addressedTo, gateOf } from '../../plugin.js';
import {
  type CallContext,
  type Message,
  type Middleware,
  type MiddlewareHooks,
  type ServerContext,
  SoapFault,
} from '../../public.js';
import { quote, shorten } from '../../support/quote.js';
import { Users } from '../access/users.js';
import { Freshness } from './header/freshness.js';
import { MemoryNonceStore } from './header/nonces.js';
import { checkSecurityOptions, checkSide, type WsSecurityOptions } from './options.js';
import { secure } from './outgoing.js';
import { Signer } from './signature/signer.js';
import { optional, required, securityFault, WSSE, WSU, XENC } from './standard.js';
import { checkUsernameToken, writeUsernameToken } from './header/username-token.js';
import { Verifier } from './signature/verifier.js';

function securityOf({ headers = [] }: Message) {
  const [block, second] = addressedTo(headers, []).filter(
    ({ name, namespace }) => name === 'Security' && namespace === WSSE,
  );
  if (second) throw securityFault('InvalidSecurity', 'Expected one Security header, got a second');
  if (block?.element.elements(undefined, XENC).length) {
    throw securityFault('UnsupportedAlgorithm', 'XML Encryption is not supported: use TLS');
  }
  return block;
}

/** A refused response must not look like the service's own fault, though what that says is often the explanation. */
function refusedResponse(reason: SoapFault, message: Message | undefined): SoapFault {
  const claimed = message?.readFault?.();
  const says = claimed
    ? `. It holds a fault that nothing vouches for: ${JSON.stringify(shorten(claimed.message, 300))}`
    : '';
  const text = `The response was refused. ${reason.message}${says}`;
  return new SoapFault({ code: 'Server', subcodes: reason.subcodes, message: text, cause: claimed });
}

/** WS-Security for a server or a client: UsernameToken, Timestamp and X.509 signatures. */
export function wsSecurity(options: WsSecurityOptions): Middleware {
  checkSecurityOptions(options ?? {});
  const { usernameToken, timestamp, maxAge = 300_000, clockSkew = 60_000 } = options;
  const freshness = new Freshness(maxAge, clockSkew, options.nonces ?? new MemoryNonceStore());
  const users = (options.users ?? options.verify) === undefined ? undefined : new Users('wsSecurity', options);
  const signer = options.sign && new Signer(options.sign);
  const verifier = options.trust && new Verifier(options.trust);
  const stamps = timestamp ?? signer !== undefined;
  const accepted = new WeakSet<CallContext>();

  async function check(message: Message, context: CallContext): Promise<void> {
    const server = context.side === 'server' ? (context as ServerContext) : undefined;
    const needsTimestamp = verifier ? timestamp !== false : timestamp === true && server !== undefined;
    const block = securityOf(message);
    if (!block) {
      if (verifier || needsTimestamp) throw securityFault('InvalidSecurity', 'Expected a Security header, got none');
      return;
    }
    const stamp = (needsTimestamp ? required : optional)(block.element, 'Timestamp', WSU);
    const deadline = stamp && freshness.checkTimestamp(stamp);
    const verified = await verifier?.verify(message.headers!.indexOf(block), context);
    if (!server) return;

    const token = users && optional(block.element, 'UsernameToken', WSSE);
    const user = token && (await checkUsernameToken(token, users, freshness, server));
    if (verified && deadline !== undefined && !(await freshness.isNew('signature', verified.signedInfo, deadline))) {
      throw securityFault('InvalidSecurity', `This message of ${quote(verified.signer.name)} has been received before`);
    }
    // Where users are asked for, a signature alone does not sign anybody in.
    server.principal ??= users ? user : verified?.signer;
  }

  const hooks: MiddlewareHooks = {
    understands: [`{${WSSE}}Security`],
    keepXml: verifier !== undefined,
    inlineBinary: signer !== undefined,
    prepare: (_settings, side) => checkSide(options, side),

    async receive(message, context) {
      try {
        await check(message, context);
      } catch (error) {
        throw context.side === 'client' && error instanceof SoapFault ? refusedResponse(error, message) : error;
      }
      accepted.add(context);
    },

    async around(context, next) {
      const server = context as ServerContext;
      if (users && !server.principal && !gateOf(server).hasAuthorizer) {
        throw securityFault('InvalidSecurity', 'Expected a UsernameToken in a Security header, got none');
      }
      const value = await next();
      const oneWay = context.definition !== undefined && !context.definition.output;
      if (!verifier || oneWay || accepted.has(context)) return value;
      throw refusedResponse(securityFault('InvalidSecurity', 'Expected a signed message, got an empty one'), undefined);
    },
  };
  if (!signer && !stamps && !usernameToken) return hooks;

  hooks.send = (xml, context) => {
    // A refused request gets no signature, which is costly, and would vouch for a fault that quotes a stranger.
    if (context.side === 'server' && !accepted.has(context)) return xml;
    const tokens = (stamps ? freshness.timestamp() : '') + (usernameToken ? writeUsernameToken(usernameToken) : '');
    return secure(xml, tokens, signer, context);
  };
  return hooks;
}

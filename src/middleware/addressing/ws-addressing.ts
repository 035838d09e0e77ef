import type { CallContext, ClientContext, Middleware } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { quote } from '../../support/quote.js';
import { qualified } from './blocks.js';
import { addressRequest, checkResponse } from './calling.js';
import { AddressedRequest } from './serving.js';
import { VERSION_1_0, versionNamed, VERSIONS } from './versions.js';

/** The options of `wsAddressing`. */
export interface WsAddressingOptions {
  /** Whether a server refuses requests that have no WS-Addressing headers. By default the contract decides. */
  required?: boolean;
  /** The version that a client sends, by default the contract's or else 1.0. A server then takes no other. */
  version?: '1.0' | '2004/08';
}

const HEADERS = ['Action', 'MessageID', 'To', 'From', 'ReplyTo', 'FaultTo', 'RelatesTo'];
const UNDERSTOOD = VERSIONS.flatMap((version) => HEADERS.map((name) => qualified(version, name)));

/** By call, as the contract and the application may each have added the middleware. */
const requests = new WeakMap<CallContext, AddressedRequest>();

function requestOf(context: CallContext): AddressedRequest | undefined {
  const { message } = context;
  if (message && !requests.has(context)) requests.set(context, new AddressedRequest(message, context));
  return requests.get(context);
}

/** With `options`, WS-Addressing for every operation. Without, a client uses it only where the contract asks for it. */
export function addressing(options: WsAddressingOptions | undefined): Middleware {
  const version = versionNamed(options?.version);
  return {
    understands: UNDERSTOOD,
    grantsAccess: false,
    receive(message, context) {
      if (context.side === 'client') return checkResponse(message, context as ClientContext);
      const request = requestOf(context)!;
      request.required = options?.required ?? request.required;
      if (version) request.requireVersion(version);
      request.checkHeaders();
    },
    async around(context, next) {
      const { definition } = context;
      if (context.side === 'client') {
        const chosen = version ?? versionNamed(definition?.addressingVersion) ?? VERSION_1_0;
        if (options ?? definition?.addressing) addressRequest(context as ClientContext, chosen);
        return next();
      }
      const request = requestOf(context)!;
      request.checkForOperation();
      const value = await next();
      request.answer();
      return value;
    },
    fault: (fault, context) => requestOf(context)?.answer(fault),
  };
}

/**
 * WS-Addressing for a server or a client. It is needed only where the contract does not ask for it, or to overrule the
 * contract.
 *
 * @example
 * createClient({ contract, middleware: [wsAddressing({ version: '2004/08' })] });
 */
export function wsAddressing(options: WsAddressingOptions = {}): Middleware {
  checkOptions('wsAddressing', options, ['required', 'version']);
  const { required = false, version = '1.0' } = options;
  if (typeof required !== 'boolean') throw new ConfigurationError('wsAddressing: "required" must be true or false.');
  if (!versionNamed(version)) {
    throw new ConfigurationError(`wsAddressing: "version" must be "1.0" or "2004/08", not ${quote(version)}.`);
  }
  return addressing({ ...options });
}

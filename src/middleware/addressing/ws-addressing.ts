import type { CallContext, ClientContext, Middleware } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { qualified } from './blocks.js';
import { addressRequest, checkResponse } from './calling.js';
import { AddressedRequest } from './serving.js';

/** The options of `wsAddressing`. */
export interface WsAddressingOptions {
  /** On a server, refuses requests that have no WS-Addressing headers. */
  required?: boolean;
}

const UNDERSTOOD = ['Action', 'MessageID', 'To', 'From', 'ReplyTo', 'FaultTo', 'RelatesTo'].map(qualified);

/** By call, as the contract and the application may each have added the middleware. */
const requests = new WeakMap<CallContext, AddressedRequest>();

function requestOf(context: CallContext): AddressedRequest | undefined {
  const { message } = context;
  if (message && !requests.has(context)) requests.set(context, new AddressedRequest(message, context));
  return requests.get(context);
}

/** WS-Addressing where the contract asks for it, and for other operations as far as `others` says. */
export function addressing(others: 'required' | 'optional' | undefined): Middleware {
  return {
    understands: UNDERSTOOD,
    receive(message, context) {
      if (context.side === 'client') checkResponse(message, context as ClientContext);
      else requestOf(context)!.receive();
    },
    async around(context, next) {
      const asked = context.definition?.addressing;
      if (context.side === 'client') {
        if (asked ?? others) addressRequest(context as ClientContext);
        return next();
      }
      const request = requestOf(context)!;
      request.admit(asked === 'required' || others === 'required');
      const value = await next();
      request.answer();
      return value;
    },
    fault: (fault, context) => requestOf(context)?.answer(fault),
  };
}

/** WS-Addressing 1.0 for a server or a client. It is needed only where the contract does not ask for it. */
export function wsAddressing(options: WsAddressingOptions = {}): Middleware {
  checkOptions('wsAddressing', options, ['required']);
  const { required = false } = options;
  if (typeof required !== 'boolean') throw new ConfigurationError('wsAddressing: "required" must be true or false.');
  return addressing(required ? 'required' : 'optional');
}

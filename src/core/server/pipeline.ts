import { isPromise } from '../../support/promises.js';
import type { Chain } from '../compose/chain.js';
import { discardAttachments } from '../message/attachment-values.js';
import { SoapFault } from '../message/fault.js';
import { requireParts } from '../message/mime-binding.js';
import type { ServerContext } from '../plugins/context.js';
import type { SoapResponse } from '../plugins/transport.js';
import { notImplemented } from './handler-table.js';
import type { RequestReader } from './request-reader.js';
import type { Responder } from './responder.js';
import type { Router } from './router.js';
import type { ServerCall } from './server-call.js';
import { toClientFault } from './to-fault.js';

export interface Stages {
  readonly reader: RequestReader;
  readonly chain: Chain<ServerContext>;
  readonly router: Router;
  readonly responder: Responder;
}

/** A request's whole way through a server. Only what is a promise is awaited, which keeps small calls cheap. */
export async function answer(call: ServerCall, { reader, chain, router, responder }: Stages): Promise<SoapResponse> {
  try {
    // Packager and deserializer.
    const reading = reader.read(call);
    const message = isPromise(reading) ? await reading : reading;
    router.checkHeaders(call);
    if (chain.receives) await call.inTime(chain.receive(message, call));

    // Dispatcher.
    const dispatching = router.dispatch(call);
    if (isPromise(dispatching)) await call.inTime(dispatching);
    router.checkHeaders(call);

    // Middleware and handler.
    const handling = chain.run(call, invokeHandler as (context: ServerContext) => unknown);
    call.value = isPromise(handling) ? await call.inTime(discardIfLate(handling, call)) : handling;

    // Serializer and packager.
    const writing = responder.value(call);
    return isPromise(writing) ? await writing : writing;
  } catch (error) {
    return responder.fault(call, error);
  }
}

function invokeHandler(call: ServerCall): unknown {
  const { handler, definition, operation } = call;
  // The caller has been told that the call failed, so it must not run after all.
  if (call.expired) call.signal.throwIfAborted();
  const defect = definition?.defect;
  if (defect) {
    const message = `The contract of ${operation} is defective: ${defect.summary}`;
    throw new SoapFault({ message, cause: defect });
  }
  const input = call.input as Record<string, unknown>;
  requireParts(definition?.input, call.attachments, toClientFault);
  const headers = call.trace || definition?.input.headers.length ? call.headers : undefined;
  if (!handler) throw notImplemented(operation);
  call.trace?.('headers', headers);
  call.trace?.('parameters', operation, input);
  return (call.returned = handler(input, call));
}

/** A handler that ends after its call may still bring attachments, which nobody will send. */
function discardIfLate(handling: PromiseLike<unknown>, call: ServerCall): PromiseLike<unknown> {
  const discard = (outcome: unknown): void => {
    if (call.expired) discardAttachments(outcome, call.responseAttachments);
  };
  handling.then(discard, discard);
  return handling;
}

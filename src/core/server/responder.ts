import { validateHeaderName, validateHeaderValue } from 'node:http';
import { compress, negotiate } from '../../support/compression.js';
import { isWhole } from '../../support/content.js';
import { LimitError } from '../../support/errors.js';
import { type Awaitable, isPromise } from '../../support/promises.js';
import type { Chain } from '../compose/chain.js';
import type { Codec } from '../compose/codec.js';
import { ServerResponse, textResponse } from '../http/response.js';
import { discardAttachments } from '../message/attachment-values.js';
import { SoapHeader, SoapValues } from '../message/data.js';
import { SoapFault } from '../message/fault.js';
import { liftHeaders } from '../message/headers.js';
import type { OutgoingMessage } from '../message/message.js';
import type { ServerContext } from '../plugins/context.js';
import type { Serialized } from '../plugins/packager.js';
import type { SoapRequest, SoapResponse } from '../plugins/transport.js';
import type { Report } from './report.js';
import type { ServerCall } from './server-call.js';
import { abandonedFault, intendedFault } from './to-fault.js';

/** Turns a handler's value, or whatever was thrown, into a response. A response is whole, or it is a fault. */
export class Responder {
  readonly #codec: Codec<ServerContext>;
  readonly #chain: Chain<ServerContext>;
  readonly #report: Report;
  readonly #exposeErrors: boolean;

  constructor(codec: Codec<ServerContext>, chain: Chain<ServerContext>, report: Report, exposeErrors: boolean) {
    this.#codec = codec;
    this.#chain = chain;
    this.#report = report;
    this.#exposeErrors = exposeErrors;
  }

  value(call: ServerCall): Awaitable<SoapResponse> {
    let { value } = call;
    if (value instanceof SoapValues || value instanceof SoapHeader) value = liftHeaders(value, call.responseHeaders);
    call.trace?.('result', call.operation, value);
    if (!call.definition || call.definition.output) return this.#write(call, value, undefined, call.responseHeaders);
    discardAttachments(value);
    return new ServerResponse(202, httpHeaders({}, call.responseHttpHeaders), '');
  }

  async fault(call: ServerCall, thrown: unknown): Promise<SoapResponse> {
    let error = thrown;
    try {
      discardAttachments(call.value);
      // Middleware may have thrown after the handler gave its value.
      Promise.resolve(call.returned).then(discardAttachments, () => undefined);
      const fault = intendedFault(thrown) ?? abandonedFault(thrown, call.request);
      if (fault) this.#chain.fault(fault, call, this.#report);
      if (fault) return await this.#write(call, undefined, fault, { ...call.responseHeaders, ...fault.headers });
    } catch (failure) {
      error = failure;
    }
    const id = this.#report(error, call);
    const told = this.#exposeErrors && error instanceof Error ? error.message : 'Internal server error';
    const fault = new SoapFault({ message: `${told} (reference ${id})` });
    this.#chain.fault(fault, call, this.#report);
    // The headers that were added may be what failed.
    for (const headers of [call.responseHeaders, {}]) {
      try {
        return await this.#write(call, undefined, fault, headers);
      } catch {
        for (const name of Object.keys(call.responseHttpHeaders)) delete call.responseHttpHeaders[name];
      }
    }
    return textResponse(500, `Internal server error (reference ${id})`);
  }

  #write(
    call: ServerCall,
    value: unknown,
    fault: SoapFault | undefined,
    headers: OutgoingMessage['headers'],
  ): Awaitable<SoapResponse> {
    // Waiting for a serializer that hangs is tried only once more.
    if (call.lateWrites > 1) call.signal.throwIfAborted();
    const { version, operation, definition, message, trace } = call;
    const namespace = message?.body[0]?.namespace ?? '';
    const use = definition?.output?.use ?? message?.use ?? 'literal';
    if (fault) trace?.('fault', fault.code, fault.message, fault.detail ?? '');
    const status = !fault ? 200 : (fault.status ?? (version === '1.2' && fault.code === 'Client' ? 400 : 500));
    const written = this.#codec.write({ version, operation, definition, namespace, use, headers, value, fault }, call, {
      attachments: fault ? [] : call.responseAttachments,
      packager: call.packager,
      onXml: trace && ((xml) => trace('transport', 'response', status, xml)),
      withoutHooks: call.lateWrites > 0,
    });
    const answer = (serialized: Serialized): SoapResponse => {
      if (serialized?.content === undefined) throw new TypeError('A serializer must return { contentType, content }');
      const all = httpHeaders({ 'content-type': serialized.contentType }, call.responseHttpHeaders);
      if (serialized.size !== undefined && !isWhole(serialized.content))
        all['content-length'] = String(serialized.size);
      return new ServerResponse(serialized.status ?? status, httpHeaders(all, fault?.httpHeaders), serialized.content);
    };
    if (!isPromise(written)) return answer(written);
    call.restartClock();
    return call.inTime(written).then(answer, (error: unknown) => {
      if (error instanceof SoapFault && error.cause instanceof LimitError && call.expired) call.lateWrites++;
      throw error;
    });
  }
}

function httpHeaders(target: Record<string, string>, added: Readonly<Record<string, string>> | undefined) {
  for (const name in added) {
    validateHeaderName(name);
    validateHeaderValue(name, added[name]!);
    // How the answer is framed is the transport's affair.
    if (!/^(content-length|transfer-encoding)$/i.test(name)) target[name.toLowerCase()] = added[name]!;
  }
  return target;
}

/** The response, compressed if it is large enough and the caller accepts that. */
export function compressed(
  response: SoapResponse,
  request: SoapRequest,
  threshold: number,
): SoapResponse | Promise<SoapResponse> {
  const { content, status, headers } = response;
  if (!(content instanceof Uint8Array) || content.length < Math.max(threshold, 1)) return response;
  const accepted = request.header('accept-encoding');
  const coding = accepted && negotiate(accepted);
  if (!coding) return response;
  const vary = headers.vary ? `${headers.vary}, Accept-Encoding` : 'Accept-Encoding';
  return compress(content, coding).then(
    (bytes) => new ServerResponse(status, { ...headers, 'content-encoding': coding, vary }, bytes),
  );
}

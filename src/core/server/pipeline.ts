import { isWhole, withDeadline } from '../../support/content.js';
import { LimitError } from '../../support/errors.js';
import { parseMediaType } from '../../support/media-type.js';
import { isPromise } from '../../support/promises.js';
import { quote, shorten } from '../../support/quote.js';
import { startTimer } from '../../support/timers.js';
import type { Operation, SoapVersion } from '../../wsdl/model.js';
import { formatName, type QName, sameName } from '../../xml/names.js';
import type { Chain } from '../compose/chain.js';
import type { Codec } from '../compose/codec.js';
import { decompress } from '../http/content-encoding.js';
import { SoapHeader, SoapValues } from '../message/data.js';
import { clientFault, SoapFault } from '../message/fault.js';
import { liftHeaders, requireUnderstood } from '../message/headers.js';
import type { Message } from '../message/message.js';
import { nameParts, requireParts } from '../message/mime-binding.js';
import { MEDIA_TYPES } from '../message/soap.js';
import type { ServerContext, Settings } from '../plugins/context.js';
import type { Dispatcher, Route } from '../plugins/dispatcher.js';
import type { Unpacked } from '../plugins/packager.js';
import type { Payload } from '../plugins/transport.js';
import { type HandlerTable, notImplemented } from './handlers.js';
import type { ServerCall } from './server-call.js';
import { toClientFault, versionMismatch } from './to-fault.js';

export interface PipelineParts {
  readonly settings: Settings;
  readonly codec: Codec<ServerContext>;
  readonly chain: Chain<ServerContext>;
  readonly dispatchers: readonly Dispatcher[];
  readonly handlers: HandlerTable;
  readonly understands: readonly string[];
}

const unquote = (text: string | null | undefined): string => {
  const trimmed = text?.trim() ?? '';
  return trimmed.length > 1 && trimmed.startsWith('"') && trimmed.endsWith('"') ? trimmed.slice(1, -1).trim() : trimmed;
};

/** Takes a request as far as its handler's value. It awaits only what is a promise, which keeps small calls cheap. */
export class Pipeline {
  readonly #versions: readonly SoapVersion[];
  readonly #understood: ReadonlySet<string>;
  #declaredHeaders: ReadonlySet<string> | undefined;
  readonly #parts: PipelineParts;

  constructor(parts: PipelineParts) {
    this.#parts = parts;
    const ports = parts.settings.contract?.ports;
    this.#versions = (['1.1', '1.2'] as const).filter(
      (version) => ports?.some((port) => port.version === version) ?? true,
    );
    this.#understood = new Set([...parts.understands, ...parts.chain.understands]);
  }

  async run(call: ServerCall): Promise<unknown> {
    const { codec, chain, dispatchers } = this.#parts;
    let message: Message;
    try {
      let payload: Unpacked = this.#open(call);
      if (chain.admits) await chain.admit(call);
      const packed = codec.unpack(payload, call);
      if (packed) {
        payload = call.unpacked = await packed.unpacked;
        call.packager = packed.packager;
        call.attachments.push(...(payload.attachments ?? []));
        this.#readHeaders(payload, call);
      }
      call.trace?.('trace', 'deserialize');
      const read = codec.deserializer.deserialize(payload, call);
      message = call.message = isPromise(read) ? await read : read;
    } catch (error) {
      throw this.#readingFault(error, call);
    } finally {
      call.trace?.('transport', 'request', traceable(call), call.xml ?? '');
    }
    if (!this.#versions.includes(call.version)) throw this.#mismatch(call, `SOAP ${call.version}`);

    // Mandatory headers come before all else, though which the operation declares is known only after dispatch.
    const mandatory = message.headers?.some((block) => block.mustUnderstand) === true;
    if (mandatory) this.#checkHeaders(call, (name) => this.#allDeclaredHeaders().has(formatName(name)));
    if (chain.receives) await chain.receive(message, call);

    call.trace?.('trace', 'dispatch');
    let route: Route | undefined;
    for (let i = 0; i < dispatchers.length && !route; i++) {
      const answer = dispatchers[i]!.dispatch(message, call);
      route = isPromise(answer) ? await answer : answer;
    }
    if (!route) throw unknownOperation(message, call);
    this.#follow(route, call);
    const declared = call.definition?.input.headers ?? [];
    if (mandatory) this.#checkHeaders(call, (name) => declared.some(({ element }) => sameName(element, name)));

    let value = chain.run(call, invoke as (context: ServerContext) => unknown);
    if (isPromise(value)) value = await inTime(value, call);
    if (value instanceof SoapValues || value instanceof SoapHeader) value = liftHeaders(value, call.responseHeaders);
    call.trace?.('result', call.operation, value);
    return value;
  }

  #open(call: ServerCall): Payload {
    const { request } = call;
    this.#readHeaders(request, call);
    const { limits } = this.#parts.settings;
    let content = request.content ?? '';
    if (!isWhole(content) && content instanceof ArrayBuffer) content = new Uint8Array(content);
    if (!isWhole(content)) {
      if (typeof content[Symbol.asyncIterator] !== 'function') {
        throw clientFault(`The request's content must be text, bytes or a stream; got ${quote(content)}`);
      }
      content = withDeadline(content, limits.receiveTime);
    }
    content = decompress(content, request.header('content-encoding'));
    return content === request.content ? request : { header: (name) => request.header(name), content };
  }

  #readHeaders(payload: Payload, call: ServerCall): void {
    const { type, parameters } = parseMediaType(payload.header('content-type'));
    if (type === MEDIA_TYPES['1.2'] || parameters.get('start-info')?.startsWith(MEDIA_TYPES['1.2']))
      call.version = '1.2';
    const header = call.action || unquote(call.request.header('soapaction'));
    const parameter = unquote(parameters.get('action'));
    // A gateway may have authorised by either one.
    if (header && parameter && header !== parameter) {
      throw clientFault(`The request has two actions, ${quote(header)} and ${quote(parameter)}`);
    }
    call.action = parameter || header;
  }

  #readingFault(error: unknown, call: ServerCall): unknown {
    if (error instanceof SoapFault && error.code === 'VersionMismatch') return this.#mismatch(call, error.message);
    return toClientFault(error);
  }

  /** A SOAP 1.1 node could not read a 1.2 fault, and a 1.1 service cannot write one. */
  #mismatch(call: ServerCall, got: string): SoapFault {
    if (!this.#versions.includes('1.2')) call.version = '1.1';
    return versionMismatch(got, this.#versions);
  }

  #allDeclaredHeaders(): ReadonlySet<string> {
    return (this.#declaredHeaders ??= new Set(
      this.#parts.settings.contract?.operations.flatMap(({ input }) =>
        input.headers.map(({ element }) => formatName(element)),
      ),
    ));
  }

  #checkHeaders(call: ServerCall, declared: (name: QName) => boolean): void {
    requireUnderstood(call.blocks, (name) => this.#understood.has(formatName(name)) || declared(name), call.version);
  }

  #follow({ operation, handler }: Route, call: ServerCall): void {
    const definition = typeof operation === 'string' ? this.#definitionOf(operation, call) : operation;
    const name = definition?.name ?? operation;
    if (typeof name !== 'string' || name === '') {
      throw new TypeError('A dispatcher must return { operation, handler? } or undefined');
    }
    call.definition = definition;
    call.operation = name;
    nameParts(definition?.input, call.attachments);
    call.handler = handler ?? this.#parts.handlers.find(name, definition);
    call.trace?.('dispatch', name);
  }

  #definitionOf(name: string, { version, message }: ServerCall): Operation | undefined {
    const all = this.#parts.settings.contract?.find(name) ?? [];
    const [first] = message!.body;
    const fits = ({ input }: Operation): boolean =>
      first && input.body[0] ? sameName(input.body[0].element, first) : false;
    const own = all.filter((operation) => operation.version === version);
    return own.find(fits) ?? own[0] ?? all[0];
  }
}

function invoke(call: ServerCall): unknown {
  const { handler, definition, operation } = call;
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
  return handler(input, call);
}

function inTime(value: PromiseLike<unknown>, call: ServerCall): Promise<unknown> {
  const { handlerTime } = call.settings.limits;
  return new Promise((resolve, reject) => {
    const timer = startTimer(handlerTime, () => {
      const error = new LimitError('handlerTime', handlerTime);
      reject(new SoapFault({ message: error.message, cause: error }));
      call.abort(error);
    });
    const settle = (outcome: (result: unknown) => void) => (result: unknown) => {
      clearTimeout(timer);
      outcome(result);
    };
    value.then(settle(resolve), settle(reject));
  });
}

const traceable = ({ request, action }: ServerCall): object => ({
  url: request.url,
  action,
  'content-type': request.header('content-type'),
  authorization: request.header('authorization') ?? undefined,
});

function unknownOperation({ body }: Message, { action, settings }: ServerCall): SoapFault {
  const [first] = body;
  const names = body.slice(0, 3).map((part) => `<${shorten(formatName(part), 200)}>`);
  const near = settings.contract?.operations
    .map(({ input }) => input.body[0]?.element)
    .find((element) => first && element?.name === first.name && element.namespace !== first.namespace);
  return new SoapFault({
    code: 'Client',
    message:
      `Unknown operation: none takes ${first ? names.join(', ') : 'an empty Body'}` +
      (action ? ` with the action ${JSON.stringify(shorten(action, 200))}` : '') +
      (near ? `. Did you mean <${formatName(near)}>?` : ''),
  });
}

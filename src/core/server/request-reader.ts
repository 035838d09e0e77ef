import { isWhole, withDeadline } from '../../support/content.js';
import { parseMediaType } from '../../support/mime/media-type.js';
import { type Awaitable, isPromise } from '../../support/promises.js';
import { quote } from '../../support/quote.js';
import type { SoapVersion } from '../../wsdl/model.js';
import type { Chain } from '../compose/chain.js';
import type { Codec } from '../compose/codec.js';
import { decompress } from '../http/content-encoding.js';
import { clientFault, SoapFault } from '../message/fault.js';
import type { Message } from '../message/message.js';
import { MEDIA_TYPES } from '../message/soap.js';
import type { ServerContext, Settings } from '../plugins/context.js';
import type { Packager, Unpacked } from '../plugins/packager.js';
import type { Payload } from '../plugins/transport.js';
import type { ServerCall } from './server-call.js';
import { toClientFault, versionMismatch } from './to-fault.js';

const unquote = (text: string | null | undefined): string => {
  const trimmed = text?.trim() ?? '';
  return trimmed.length > 1 && trimmed.startsWith('"') && trimmed.endsWith('"') ? trimmed.slice(1, -1).trim() : trimmed;
};

const traceable = ({ request, action }: ServerCall): object => ({
  url: request.url,
  action,
  'content-type': request.header('content-type'),
  authorization: request.header('authorization') ?? undefined,
});

function readHeaders(payload: Payload, call: ServerCall): void {
  const { type, parameters } = parseMediaType(payload.header('content-type'));
  if (type === MEDIA_TYPES['1.2'] || parameters.get('start-info')?.startsWith(MEDIA_TYPES['1.2'])) call.version = '1.2';
  const header = call.action || unquote(call.request.header('soapaction'));
  const parameter = unquote(parameters.get('action'));
  // A gateway may have authorised by either one.
  if (header && parameter && header !== parameter) {
    throw clientFault(`The request has two actions, ${quote(header)} and ${quote(parameter)}`);
  }
  call.action = parameter || header;
}

/** Takes a request's bytes as far as its message. */
export class RequestReader {
  readonly #codec: Codec<ServerContext>;
  readonly #chain: Chain<ServerContext>;
  readonly #versions: readonly SoapVersion[];

  constructor({ contract }: Settings, codec: Codec<ServerContext>, chain: Chain<ServerContext>) {
    this.#codec = codec;
    this.#chain = chain;
    this.#versions = (['1.1', '1.2'] as const).filter(
      (version) => contract?.ports.some((port) => port.version === version) ?? true,
    );
  }

  /** Gives a promise only if a stage does, which keeps small calls cheap. */
  read(call: ServerCall): Awaitable<Message> {
    let message: Awaitable<Message>;
    try {
      readHeaders(call.request, call);
      message = this.#chain.admits ? this.#admitted(call) : this.#decode(call);
    } catch (error) {
      return this.#failed(error, call);
    }
    if (!isPromise(message)) return this.#accept(message, call);
    return message.then(
      (read) => this.#accept(read, call),
      (error: unknown) => this.#failed(error, call),
    );
  }

  async #admitted(call: ServerCall): Promise<Message> {
    await call.inTime(this.#chain.admit(call));
    call.restartClock();
    return this.#decode(call);
  }

  #decode(call: ServerCall): Awaitable<Message> {
    const payload = open(call);
    const packed = this.#codec.unpack(payload, call);
    const message = packed ? this.#unpacked(packed.packager, packed.unpacked, call) : this.#deserialize(payload, call);
    if (!isPromise(message)) return message;
    return call.inTime(message, isWhole(payload.content) ? 0 : call.settings.limits.receiveTime);
  }

  async #unpacked(packager: Packager, unpacking: Promise<Unpacked>, call: ServerCall): Promise<Message> {
    const payload = await unpacking;
    if (call.expired) {
      await payload.dispose?.();
      call.signal.throwIfAborted();
    }
    call.unpacked = payload;
    call.packager = packager;
    call.attachments.push(...(payload.attachments ?? []));
    readHeaders(payload, call);
    return this.#deserialize(payload, call);
  }

  #deserialize(payload: Unpacked, call: ServerCall): Awaitable<Message> {
    if (!this.#chain.rewrites) return this.#codec.deserialize(payload, call);
    return this.#codec
      .rewrite(payload, call, (xml) => {
        call.restartClock();
        return call.inTime(this.#chain.rewrite(xml, call));
      })
      .then((rewritten) => this.#codec.deserialize(rewritten, call));
  }

  #accept(message: Message, call: ServerCall): Message {
    call.message = message;
    call.trace?.('transport', 'request', traceable(call), call.xml ?? '');
    call.restartClock();
    if (!this.#versions.includes(call.version)) throw this.#versionMismatch(call, `SOAP ${call.version}`);
    return message;
  }

  #failed(error: unknown, call: ServerCall): never {
    call.trace?.('transport', 'request', traceable(call), call.xml ?? '');
    const mismatch = error instanceof SoapFault && error.code === 'VersionMismatch';
    throw mismatch ? this.#versionMismatch(call, error.message) : toClientFault(error);
  }

  /** A SOAP 1.1 node could not read a 1.2 fault, and a 1.1 service cannot write one. */
  #versionMismatch(call: ServerCall, got: string): SoapFault {
    if (!this.#versions.includes('1.2')) call.version = '1.1';
    return versionMismatch(got, this.#versions);
  }
}

/** The request's content, inflated and under `limits.receiveTime`. */
function open(call: ServerCall): Payload {
  const { request } = call;
  const { limits } = call.settings;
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

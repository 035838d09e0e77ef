import { type Chain, requireXml } from '../../core/compose/chain.js';
import { type Codec, withContent } from '../../core/compose/codec.js';
import type { Limits } from '../../core/compose/limits.js';
import { TransportError } from '../../core/http/transport-error.js';
import { SoapFault } from '../../core/message/fault.js';
import type { Message } from '../../core/message/message.js';
import type { ClientRequest, ClientResponse } from '../../core/plugins/client-transport.js';
import type { ClientContext } from '../../core/plugins/context.js';
import type { Unpacked } from '../../core/plugins/packager.js';
import { BrokenStreamError, LimitError } from '../../support/errors.js';
import { parseMediaType, quoteHeader } from '../../support/mime/media-type.js';
import { isPromise } from '../../support/promises.js';
import { quote } from '../../support/quote.js';
import { maskUrls } from '../../support/secrets.js';
import { CharsetError, XmlError } from '../../xml/errors.js';
import type { ClientCall, Outcome } from '../client-call.js';
import { excerptOf, maskEchoes, unauthorizedDetails } from '../connection/excerpts.js';
import type { ResponseBody } from './response-body.js';

/** The first line of a MIME message, with a header after it. */
const MIME_START = /^\s*--([^\s<>"\\]{1,70})[ \t]*\r?\ncontent-/i;

/** An error from the user's own code, which must reach them as it is. */
class HookFailure extends Error {}

/** Takes a response's bytes as far as its message. */
export class ResponseReader {
  readonly #codec: Codec<ClientContext>;
  readonly #chain: Chain<ClientContext>;

  constructor(codec: Codec<ClientContext>, chain: Chain<ClientContext>) {
    this.#codec = codec;
    this.#chain = chain;
  }

  /** None if the response is rightly without one. */
  async read(request: ClientRequest, outcome: Outcome, call: ClientCall): Promise<Message | undefined> {
    const [response, body] = [outcome.response!, outcome.body!];
    const { replyCharset, rewriteReply } = call.plan.options;
    try {
      refuseTooLong(response, call.settings.limits);
      const opening = body.open(response);
      if (opening) await opening;
      call.show(outcome);
      let payload = withContent(response, body.content, this.#realType(response, body, call));
      const packed = this.#codec.unpack(payload, call);
      if (packed) {
        payload = outcome.unpacked = await packed.unpacked;
        outcome.attachments.push(...(payload.attachments ?? []));
      }
      if (replyCharset) payload = inCharset(payload, replyCharset);
      if ((rewriteReply || this.#chain.rewrites) && body.start.trim() !== '') {
        payload = await this.#codec.rewrite(payload, call, (xml) => this.#rewrite(xml, call));
      }
      const reading = this.#codec.deserialize(payload, call);
      return (call.message = outcome.message = isPromise(reading) ? await reading : reading);
    } catch (error) {
      if (error instanceof HookFailure) throw error.cause;
      return withoutMessage(error, request, outcome, call);
    } finally {
      outcome.xml = call.xml;
      call.trace?.('transport', 'response', response.status, maskEchoes(call.xml ?? '', request));
    }
  }

  /** The Content-Type of a MIME message that calls itself XML. */
  #realType(response: ClientResponse, body: ResponseBody, call: ClientCall): string | undefined {
    if (!call.plan.repairsXml || (body.content instanceof Uint8Array && body.content[0] === 0x3c)) return undefined;
    const { type, parameters } = parseMediaType(response.header('content-type'));
    const boundary = parameters.has('boundary') || !/^$|xml$/.test(type) ? undefined : MIME_START.exec(body.start)?.[1];
    if (boundary === undefined) return undefined;
    call.warn('Envelope', `the Content-Type is ${quote(type)}, but the reply is a MIME message`);
    return `multipart/related; boundary=${quoteHeader(boundary)}`;
  }

  async #rewrite(text: string, call: ClientCall): Promise<string> {
    const { rewriteReply } = call.plan.options;
    try {
      const xml = rewriteReply ? requireXml('"rewriteReply"', await rewriteReply(text, call)) : text;
      return await this.#chain.rewrite(xml, call);
    } catch (cause) {
      throw cause instanceof XmlError ? cause : new HookFailure('A hook failed', { cause });
    }
  }
}

/** A bare message that says it is too long is refused before any of it is awaited. */
function refuseTooLong(response: ClientResponse, { xmlBytes }: Limits): void {
  if (!(Number(response.header('content-length')) > xmlBytes)) return;
  if (/^$|^text\/|xml$/.test(parseMediaType(response.header('content-type')).type))
    throw new LimitError('xmlBytes', xmlBytes);
}

function inCharset(payload: Unpacked, charset: string): Unpacked {
  // Of two parameters of one name, the first counts.
  const contentType = (payload.header('content-type') ?? '').replace(/;|$/, `; charset=${charset}$&`);
  return withContent(payload, payload.content, contentType);
}

/** Judges a response that could not be read as a message. It throws, unless none was owed. */
function withoutMessage(error: unknown, request: ClientRequest, outcome: Outcome, call: ClientCall): undefined {
  if (error instanceof LimitError || error instanceof TransportError) throw error;
  const { status } = outcome.response!;
  const { definition, settings } = call;
  const text = outcome.body!.start;
  if (call.keepXml && text && text.length > (call.xml?.length ?? 0)) call.xml = text;
  const broken = error instanceof BrokenStreamError;
  const unreadable = error instanceof XmlError || error instanceof SoapFault || broken;
  if (!unreadable && text !== '' && status < 300) throw error;
  // Many servers add a word or a page, such as "Accepted", when they take a one-way message.
  if (status < 300 && definition && !definition.output && (!broken || status === 202)) return undefined;
  if (text.trim() !== '' || broken) {
    const advice = error instanceof CharsetError ? '; "replyCharset" can name its real encoding' : '';
    throw unusableResponse(request, outcome, `it is not a SOAP message (${(error as Error).message}${advice})`);
  }
  if (status < 300 && !definition) return undefined;
  if (status !== 202 || settings.validation === 'strict') throw unusableResponse(request, outcome, 'it is empty');
  call.warn('Envelope', 'expected a response, got HTTP 202 and nothing more');
  return undefined;
}

export function unusableResponse(
  request: ClientRequest,
  { response, body: content }: Outcome,
  reason: string,
): TransportError {
  const { status } = response!;
  const text = content!.start.trim() && content!.start;
  const body = excerptOf(text, request);
  const shown = body.replace(/\s+/g, ' ').trim().slice(0, 200);
  const details = unauthorizedDetails(response!, request);
  const soapWasDue = status < 300 || (!text && status !== 401) || /<(?:\w+:)?Envelope/.test(text);
  const cause = soapWasDue ? `, but ${excerptOf(reason, request)}` : '';
  return new TransportError(
    `${maskUrls(request.url)} answered HTTP ${status}${details}${cause}${shown && `: ${shown}`}`,
    { status, body },
  );
}

import type { CallOptions } from '../client/api.js';
import { headersOf } from '../client/call-options.js';
import { textOf } from '../core/compose/chain.js';
import { AttachmentValues, discardAttachments } from '../core/message/attachment-values.js';
import { CALL_STATE } from '../core/message/call-state.js';
import { SoapHeader, SoapValues } from '../core/message/data.js';
import { SoapFault } from '../core/message/fault.js';
import { liftHeaders, type SoapHeaders } from '../core/message/headers.js';
import type { Message } from '../core/message/message.js';
import { versionOf } from '../core/message/soap.js';
import type { Warning } from '../core/message/warnings.js';
import type { Settings } from '../core/plugins/context.js';
import type { Serializer } from '../core/plugins/serializer.js';
import { EnvelopeReader } from '../deserializer/envelope-reader.js';
import { EnvelopeSink } from '../deserializer/envelope-sink.js';
import { SoapDeserializer } from '../deserializer/soap-deserializer.js';
import { SoapMessage } from '../deserializer/soap-message.js';
import { XmlInput } from '../deserializer/xml-input.js';
import { joinErrors, ValidationError } from '../schema/errors.js';
import { SoapSerializer } from '../serializer/soap-serializer.js';
import { ConfigurationError } from '../support/errors.js';
import type { Awaitable } from '../support/promises.js';
import { quote, shorten } from '../support/quote.js';
import type { Contract } from '../wsdl/contract.js';
import type { Operation, SoapVersion } from '../wsdl/model.js';
import type { StartTag } from '../xml/events.js';
import { formatName, type PrefixResolver, type QName, sameName } from '../xml/names.js';
import { OfflineCall, outgoing } from './offline-call.js';
import { messageOf, type MessageOptions, operationOf, settingsOf } from './options.js';

/** The options of `toXml`. */
export interface ToXmlOptions extends Omit<MessageOptions, 'onInvalid'> {
  /** By default that of the first port that has the operation. */
  version?: SoapVersion;
  headers?: CallOptions['headers'];
  /** Writes this fault as the response, in place of the value. */
  fault?: SoapFault;
  /** Such as `new SoapSerializer({ readable: true })`. */
  serializer?: Serializer;
}

/** The options of `fromXml`. */
export interface FromXmlOptions extends MessageOptions {
  /** The operation, where the message does not show it. */
  operation?: string;
}

/** What `fromXml` gives. */
export interface ReadMessage {
  readonly operation: string;
  /** Whether it is a response. */
  readonly response: boolean;
  readonly value: unknown;
  readonly headers: SoapHeaders;
  readonly warnings: readonly Warning[];
}

/**
 * The envelope for a value, as a client would send it or a server answer it. It rejects with one `ValidationError` that
 * has all the `issues`.
 *
 * @example
 * const xml = await toXml(contract, 'GetOrder', { id: 7 });
 */
export async function toXml(
  contract: Contract<unknown>,
  operation: string | Operation,
  value: unknown,
  options: ToXmlOptions = {},
): Promise<string> {
  const settings = settingsOf('toXml', contract, options, ['version', 'headers', 'fault', 'serializer']);
  const { fault, response = fault !== undefined, serializer = new SoapSerializer() } = options;
  const definition = operationOf(settings, operation, options.version);
  if (!fault) messageOf(definition, response);
  const call = new OfflineCall(response ? 'server' : 'client', settings, definition);
  const headers = headersOf(options.headers);
  const body = value instanceof SoapValues || value instanceof SoapHeader ? liftHeaders(value, headers) : value;
  const binary = (call[CALL_STATE].binary = new AttachmentValues(undefined));
  let xml: string;
  try {
    xml = textOf(await serializer.serialize(outgoing(call, body, headers, fault), call, binary));
    if (binary.pending) xml = await binary.inline(xml, call.signal);
  } catch (error) {
    discardAttachments(value);
    throw error;
  }
  if ((settings.fullValidation || options.limits) && !fault && options.validation !== 'lax')
    await read(xml, settings, definition, response);
  return xml;
}

/** A fault about the envelope would pass for one that the message holds. */
async function asValidationError<T>(read: () => Awaitable<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof SoapFault ? new ValidationError('Envelope', error.message) : error;
  }
}

async function read(
  xml: string | Uint8Array,
  settings: Settings,
  definition: Operation,
  response: boolean,
): Promise<ReadMessage> {
  const call = new OfflineCall(response ? 'client' : 'server', settings, definition);
  const message = await asValidationError(() =>
    new SoapDeserializer({ allProblems: true }).deserialize({ header: () => undefined, content: xml }, call),
  );
  const expected = response ? definition.output : definition.input;
  const errors: ValidationError[] = [];
  const collecting = <T>(step: () => T): T | undefined => {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      return void errors.push(error);
    }
  };
  const headers = collecting(() => message.readHeaders!(message.headers!, expected)) ?? {};
  const fault = response && message.readFault!(definition, headers);
  if (fault) throw fault;
  const value = collecting(() => message.read(messageOf(definition, response)));
  if (errors.length > 0) throw joinErrors(errors);
  return { operation: definition.name, response, value, headers, warnings: call.warnings };
}

/** The operations and directions that a message's first element fits. Several bindings of one operation count once. */
function candidatesFor(
  { body: [first] }: Message,
  operations: readonly Operation[],
  directions: readonly boolean[],
  lax: boolean,
): [Operation, boolean][] {
  const fitting = (same: (element: QName) => boolean): [Operation, boolean][] => {
    const found = new Map<string, [Operation, boolean]>();
    for (const operation of operations) {
      for (const response of directions) {
        const body = operation.defect ? undefined : (response ? operation.output : operation.input)?.body;
        const key = `${operation.name} ${operation.input.name} ${response}`;
        if (body && !found.has(key) && (first ? body[0] && same(body[0].element) : body.length === 0))
          found.set(key, [operation, response]);
      }
    }
    return [...found.values()];
  };
  const exact = fitting((element) => sameName(element, first!));
  return exact.length > 0 || !lax ? exact : fitting(({ name }) => name === first!.name);
}

/**
 * Reads an envelope, given as text or as bytes in any encoding. It finds the operation by the Body's first element. It
 * rejects with the `SoapFault` that the message holds, or with one `ValidationError` that has all the `issues`.
 *
 * @example
 * const { operation, value, headers } = await fromXml(contract, await readFile('request.xml'));
 */
export async function fromXml(
  contract: Contract<unknown>,
  xml: string | Uint8Array,
  options: FromXmlOptions = {},
): Promise<ReadMessage> {
  const settings = settingsOf('fromXml', contract, options, ['operation']);
  if (typeof xml !== 'string' && !(xml instanceof Uint8Array))
    throw new ConfigurationError(`fromXml takes text or bytes, not ${quote(xml)}.`);
  const { operation: name, response } = options;
  const named = name === undefined ? undefined : operationOf(settings, name);
  const call = new OfflineCall('client', settings, undefined);
  const outline = await readOutline(xml, call);
  const all = name === undefined ? settings.contract!.operations : settings.contract!.find(name);
  const operations = all.toSorted((a, b) => Number(b.version === call.version) - Number(a.version === call.version));
  const [first] = outline.body;
  if (first?.name === 'Fault' && versionOf(first.namespace)) {
    const faults = (named ? [named] : operations).flatMap((operation) => operation.faults);
    return read(xml, settings, named ?? ({ ...NO_OPERATION, version: call.version, faults } as Operation), true);
  }
  const candidates = candidatesFor(
    outline,
    operations,
    response === undefined ? [false, true] : [response],
    settings.validation === 'lax',
  );
  const [only = named && [operations[0]!, response ?? false], other] = candidates;
  if (only && !other) return read(xml, settings, only[0] as Operation, only[1] as boolean);
  const got = first ? `<${shorten(formatName(first), 200)}>` : 'an empty Body';
  if (!other) throw new ValidationError('Body', `expected a message of one of the contract's operations, got ${got}`);
  const names = candidates
    .slice(0, 8)
    .map(([{ name }, isResponse]) => `the ${isResponse ? 'response' : 'request'} of ${name}`);
  throw new ValidationError(
    'Body',
    `${got} fits ${names.join(' and ')}; say which by the options "operation" and "response"`,
  );
}

/** Stands for the operation of a fault, which does not show its own. */
const NO_OPERATION: Partial<Operation> = { name: '', style: 'document', action: '' };

/** The names in a message's Body. Nothing below them is kept. */
async function readOutline(xml: string | Uint8Array, call: OfflineCall): Promise<Message> {
  const payload = { header: () => undefined, content: xml };
  const sink = new EnvelopeSink(call, undefined, false, () => new OutlineReader(payload, call, false));
  await asValidationError(() => new XmlInput(call, sink).read(xml));
  return new SoapMessage(sink.envelope, call);
}

class OutlineReader extends EnvelopeReader {
  #depth = 0;

  override open(tag: StartTag): void {
    if (++this.#depth <= 3) super.open(tag);
  }

  override text(text: string): void {
    if (this.#depth < 3) super.text(text);
  }

  override close(scope: PrefixResolver): void {
    if (this.#depth-- <= 3) super.close(scope);
  }
}

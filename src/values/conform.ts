import { Attachment } from '../core/message/attachment.js';
import type { CallContext, Settings } from '../core/plugins/context.js';
import type { Externaliser } from '../core/plugins/serializer.js';
import { EnvelopeReader } from '../deserializer/envelope-reader.js';
import { EnvelopeSink } from '../deserializer/envelope-sink.js';
import { SoapMessage } from '../deserializer/soap-message.js';
import { XmlInput } from '../deserializer/xml-input.js';
import { JSON_SCALARS } from '../schema/simple/scalars.js';
import { EnvelopeLayout, markupOf } from '../serializer/envelope-layout.js';
import { EnvelopeWriter } from '../serializer/envelope-writer.js';
import { ConfigurationError } from '../support/errors.js';
import { checkOptions } from '../support/options.js';
import type { Contract } from '../wsdl/contract.js';
import type { MessageDefinition, Operation } from '../wsdl/model.js';
import type { ServiceTypes } from '../wsdl/typing.js';
import { OfflineCall, outgoing } from './offline-call.js';
import { messageOf, type MessageOptions, operationOf, settingsOf } from './options.js';

const MARKUP = { '1.1': markupOf('1.1', {}), '1.2': markupOf('1.2', {}) };

/** Writes a value by one set of rules and reads it by another, so that the verdict is exactly that of a real call. */
function roundTrip(
  value: unknown,
  operation: Operation,
  message: MessageDefinition,
  writing: Settings,
  reading: Settings,
  warn?: CallContext['warn'],
): unknown {
  // As its response, the one message is what a server writes and a client reads.
  const { name, version, style, action } = operation;
  const definition = {
    name,
    version,
    style,
    action,
    input: message,
    output: message,
    faults: [],
  } as unknown as Operation;
  const writer = new OfflineCall('server', writing, definition);
  const binary = new Map<string, Attachment>();
  const keep: Externaliser = {
    externalise(given) {
      if (!(given instanceof Attachment)) return undefined;
      binary.set(given.href, given);
      return given.href;
    },
    attach: (given) => binary.set(given.href, given),
  };
  const envelope = new EnvelopeWriter(
    new EnvelopeLayout(outgoing(writer, value), writer, {}, MARKUP[version], keep),
    true,
  );
  while (!envelope.write());
  const content = envelope.out.finish();

  const reader = new OfflineCall('client', reading, definition);
  const payload = { header: () => undefined, content, resolve: (href: string) => binary.get(href) };
  const sink = new EnvelopeSink(reader, undefined, false, () => new EnvelopeReader(payload, reader, true));
  new XmlInput(reader, sink).readAtOnce(content);
  const result = new SoapMessage(sink.envelope, reader).read(message);
  for (const { path, message: text } of reader.warnings) warn?.(path, text);
  return result;
}

/**
 * Checks a value against the contract, and gives it as a handler would get it. A simple value may also be given as its
 * text in XML. It throws one `ValidationError` with all its `issues`.
 *
 * @example
 * conform(contract, 'GetOrder', { id: '7' }); // { id: 7n }
 */
export function conform<
  Service extends ServiceTypes<Service>,
  Name extends keyof Service & string,
  const Response extends boolean = false,
>(
  contract: Contract<Service>,
  operation: Name,
  value: unknown,
  options?: MessageOptions & { response?: Response },
): Service[Name][Response extends true ? 'output' : 'input']['read'];
export function conform(
  contract: Contract<unknown>,
  name: string,
  value: unknown,
  options: MessageOptions = {},
): unknown {
  const settings = settingsOf('conform', contract, options);
  const operation = operationOf(settings, name);
  return roundTrip(value, operation, messageOf(operation, options.response), settings, settings);
}

const variants = new WeakMap<Settings, Map<string, Settings>>();

/** The same object each time, as what is prepared for settings is kept by it. */
function variant(settings: Settings, json: boolean, writing: Settings['writing']): Settings {
  if (!variants.has(settings)) variants.set(settings, new Map());
  const known = variants.get(settings)!;
  const key = `${json} ${writing}`;
  if (!known.has(key)) known.set(key, { ...settings, writing, scalars: json ? JSON_SCALARS : settings.scalars });
  return known.get(key)!;
}

const owners = new WeakMap<MessageDefinition, Operation | undefined>();

/**
 * `conform` for a deserializer or a serializer of another format, by the settings of its server or client. With
 * `from: 'json'` the value is given, and with `to: 'json'` it is returned, as `scalars: 'json'` maps it.
 *
 * @example
 * const message = { body, read: (definition) => checkValue(JSON.parse(text), definition, context, { from: 'json' }) };
 */
export function checkValue(
  value: unknown,
  definition: MessageDefinition | undefined,
  context: CallContext,
  options: { from?: 'json'; to?: 'json' } = {},
): unknown {
  checkOptions('checkValue', options, ['from', 'to']);
  if (!definition) return value;
  const { settings, side } = context;
  if (!context.definition && !owners.has(definition)) {
    owners.set(
      definition,
      settings.contract?.operations.find(({ input, output }) => input === definition || output === definition),
    );
  }
  const operation = context.definition ?? owners.get(definition);
  if (!operation)
    throw new ConfigurationError("checkValue needs the input or the output of one of the contract's operations.");
  const incoming = definition === (side === 'server' ? operation.input : operation.output);
  const lax = incoming ? settings.validation === 'lax' : settings.writing === 'lax';
  const reading = variant(incoming || !lax ? settings : laxReading(settings), options.to === 'json', 'strict');
  const writing = variant(settings, options.from === 'json', lax ? 'lax' : 'strict');
  return roundTrip(value, operation, definition, writing, reading, incoming ? context.warn?.bind(context) : undefined);
}

const laxSettings = new WeakMap<Settings, Settings>();

/** What lax writing lets out must be read back, though the call's own reading is strict. */
function laxReading(settings: Settings): Settings {
  if (!laxSettings.has(settings))
    laxSettings.set(settings, { ...settings, validation: 'lax', fullValidation: false, onInvalid: ({ text }) => text });
  return laxSettings.get(settings)!;
}

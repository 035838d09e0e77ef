import {
  type Contract,
  type Message,
  type MessageDefinition,
  type Operation,
  parseXml,
  type Part,
  type QName,
  SoapFault,
  ValidationError,
  type XmlElement,
  XmlError,
} from '../../index.js';
import { formatName, SOAP_VERSIONS } from '../../plugin.js';
import { readEnvelope, type Reading, settingsOf } from './reading.js';

/** One thing that is wrong with a message. */
export interface Problem {
  line: number;
  path: string;
  reason: string;
}

/** What a message was taken for, and all that is wrong with it. */
export interface Verdict {
  kind?: 'request' | 'response' | 'fault' | 'element';
  operation?: string | undefined;
  problems: Problem[];
}

const EMPTY_ENVELOPE = `<Envelope xmlns="${SOAP_VERSIONS['1.1'].namespace}"><Body/></Envelope>`;

const same = (a: QName | undefined, b: QName | undefined): boolean =>
  a?.name === b?.name && a?.namespace === b?.namespace;

const show = (name: QName | undefined): string => (name ? `<${formatName(name)}>` : 'nothing more');

const refuse = (line: number, path: string, reason: string): Verdict => ({ problems: [{ line, path, reason }] });

/** Bytes that cannot be decoded are placed by their offset, as the parser never saw them. */
function lineOf({ line, message }: XmlError, xml: Uint8Array): number {
  const offset = message.includes('at its end') ? xml.length : Number(/near byte (\d+)/.exec(message)?.[1] ?? 0);
  return line ?? xml.subarray(0, offset).reduce((lines, byte) => lines + Number(byte === 0x0a), 1);
}

function problemsOf(read: () => unknown, near: number): Problem[] {
  try {
    read();
    return [];
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    return [error, ...error.further].map(({ line, path, reason }) => ({ line: line || near, path, reason }));
  }
}

/** A message reads a declared header block strictly, which serves to check any of its elements on its own. */
function checkElement(message: Message, element: XmlElement, part: Part, use: MessageDefinition['use']): Problem[] {
  const { name, namespace, line } = element;
  const block = { name, namespace, element, mustUnderstand: false, actor: undefined };
  const definition = { name, use, body: [], headers: [part], attachments: [], addressingAction: '' };
  return problemsOf(() => message.readHeaders!([block], definition), line);
}

function checkHeaders(message: Message, { headers: parts, use }: MessageDefinition): Problem[] {
  const seen = new Set<Part>();
  return (message.headers ?? []).flatMap(({ element }) => {
    const part = parts.find((declared) => same(declared.element, element));
    if (!part) return [];
    if (!seen.has(part)) return (seen.add(part), checkElement(message, element, part, part.use ?? use));
    return { line: element.line, path: 'Header', reason: `expected one ${show(element)}, got a second` };
  });
}

function checkBody(message: Message, definition: MessageDefinition, { style }: Operation, near: number): Problem[] {
  if (style === 'rpc' && definition.use === 'encoded') return problemsOf(() => message.read(definition), near);
  return Array.from({ length: Math.max(message.body.length, definition.body.length) }).flatMap((_, position) => {
    const [element, part] = [message.body[position]?.element, definition.body[position]];
    if (element && part && same(element, part.element)) return checkElement(message, element, part, definition.use);
    const reason = `expected ${show(part?.element)}, got ${show(element)}`;
    return { line: element?.line ?? near, path: 'Body', reason };
  });
}

function checkFault({ message, version }: Reading, fault: XmlElement, operations: readonly Operation[]): Problem[] {
  const [detail, ...required] =
    version === '1.1' ? ['detail', 'faultcode', 'faultstring'] : ['Detail', 'Code', 'Reason'];
  const namespace = version === '1.1' ? '' : fault.namespace;
  const missing = required
    .filter((name) => fault.elements(name, namespace).length === 0)
    .map((name) => ({ line: fault.line, path: 'Fault', reason: `expected ${show({ name, namespace })}, got none` }));
  const declared = operations.flatMap(({ faults }) => faults);
  const details = (fault.elements(detail)[0]?.elements() ?? []).flatMap((element) => {
    const part = declared.find((one) => same(one.element, element));
    return part ? checkElement(message, element, part, part.use) : [];
  });
  return [...missing, ...details];
}

/** Of the messages that begin with the body's element, the verdict of the one that fits best. */
function checkCall(reading: Reading, operations: readonly Operation[], near: number): Verdict {
  const { message } = reading;
  const [first] = message.body;
  const all = operations.flatMap((operation) => [
    { operation, kind: 'request' as const, definition: operation.input },
    ...(operation.output ? [{ operation, kind: 'response' as const, definition: operation.output }] : []),
  ]);
  const named = all.filter(({ definition }) => definition.body[0]?.element.name === first?.name);
  // Encoded peers choose the namespace of a call freely.
  const fitting = named.filter(({ definition: { body, use } }) => use === 'encoded' || same(body[0]?.element, first));
  const sound = fitting.filter(({ operation }) => !operation.defect);
  if (sound.length === 0) {
    const broken = first && (fitting[0]?.operation ?? operations.find(({ name }) => name === first.name))?.defect;
    if (broken) throw broken;
    const few = new Set(operations.map(({ name }) => name)).size === 1 ? all : [];
    const hints = new Set(
      (first && named.length > 0 ? named : few).map(({ definition }) => definition.body[0]?.element),
    );
    const expected = [...hints].map(show).join(' or ') || "an operation's request or response";
    return refuse(first?.element?.line ?? near, 'Body', `expected ${expected}, got ${first ? show(first) : 'nothing'}`);
  }
  const verdicts = sound.map(({ operation, kind, definition }) => {
    reading.suppose(operation);
    const problems = [...checkHeaders(message, definition), ...checkBody(message, definition, operation, near)];
    return { kind, operation: operation.name, problems };
  });
  return verdicts.reduce((best, verdict) => (verdict.problems.length < best.problems.length ? verdict : best));
}

/** Checks an envelope, or a lone element of the schema, as a message of one of these operations. */
export async function validate(
  contract: Contract,
  xml: Uint8Array,
  operations: readonly Operation[],
  settings = settingsOf(contract, 'full'),
): Promise<Verdict> {
  let root: XmlElement;
  try {
    root = parseXml(xml, settings.limits);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return refuse(lineOf(error, xml), '', error.message);
  }
  const element = root.name === 'Envelope' ? undefined : contract.schema.element(root);
  if (element) {
    const { message } = await readEnvelope(EMPTY_ENVELOPE, settings);
    return { kind: 'element', problems: checkElement(message, root, { key: root.name, element }, 'literal') };
  }

  let reading: Reading;
  try {
    reading = await readEnvelope(xml, settings);
  } catch (error) {
    if (!(error instanceof SoapFault)) throw error;
    const [, reason = error.message, line = root.line] = /^(.*) \(line (\d+)\)$/s.exec(error.message) ?? [];
    return refuse(Number(line), root.name, reason);
  }
  const bound = operations.filter(({ version }) => version === reading.version);
  if (bound.length === 0) {
    return refuse(root.line, 'Envelope', `expected SOAP ${operations[0]?.version}, got SOAP ${reading.version}`);
  }
  const body = root.elements('Body')[0]!;
  const [fault] = body.elements('Fault', root.namespace);
  if (!fault) return checkCall(reading, bound, body.line);
  return { kind: 'fault', problems: checkFault(reading, fault, bound) };
}

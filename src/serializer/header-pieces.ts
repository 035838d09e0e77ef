import { SoapData, SoapHeader } from '../core/message/data.js';
import { RAW_HEADERS } from '../core/message/headers.js';
import { ACTOR_ATTRIBUTE, ENVELOPE_NS } from '../core/message/soap.js';
import { ValidationError } from '../schema/errors.js';
import { quote } from '../support/quote.js';
import { suggestName } from '../support/suggest.js';
import { XmlElement } from '../xml/element.js';
import type { XmlAttribute } from '../xml/events.js';
import { parseName, sameName } from '../xml/names.js';
import { RawXml } from '../xml/verbatim.js';
import type { EnvelopeLayout } from './envelope-layout.js';

/** Adds the Header, if there is anything to put in it. */
export function headerPieces(layout: EnvelopeLayout): void {
  const { headers } = layout.message;
  const { prefix } = layout.markup;
  let opened = false;
  for (const key in headers) {
    const given = headers[key];
    if (given === undefined) continue;
    if (!opened) layout.addLine(`<${prefix}:Header>`, 1);
    opened = true;
    const blocks =
      Array.isArray(given) &&
      given.some((item) => item instanceof SoapData || item instanceof XmlElement || item instanceof RawXml);
    for (const item of blocks ? (given as unknown[]) : [given]) addHeader(layout, key, item);
  }
  if (opened) layout.addLine(`</${prefix}:Header>`, 1);
}

function addHeader(layout: EnvelopeLayout, key: string, item: unknown): void {
  if (item instanceof XmlElement) return layout.addNodes([item], 2, false);
  if (item instanceof RawXml && key === RAW_HEADERS) return layout.addRaw(item, 'Header', 2);
  const { definition, message, rules, context } = layout;
  const data = item instanceof SoapData ? item : undefined;
  const keyed = key.startsWith('{') ? parseName(key) : { name: key, namespace: undefined };
  const [name, namespace] = [data?.name ?? keyed.name, data?.namespace ?? keyed.namespace];
  const parts = [...((message.fault && message.definition?.headerFaults) ?? []), ...(definition?.headers ?? [])];
  const declared = parts.find(({ key: own, element }) =>
    namespace === undefined ? own === name : sameName(element, { name, namespace }),
  );
  const attributes = item instanceof SoapHeader ? controlAttributes(layout, item) : [];
  const element =
    declared?.element ?? (namespace === undefined ? undefined : rules.schema.element({ name, namespace }));
  if (element && !data?.nodes && !data?.children) {
    const value = data ? data.value : item;
    const use =
      declared && element.type.name && !rules.schema.element(element) ? (declared.use ?? message.use) : 'literal';
    for (const one of Array.isArray(value) && element.type.kind === 'complex' && !element.type.array
      ? value
      : [value]) {
      layout.addDeclared(element, one, use, 2, attributes);
    }
  } else if (item instanceof RawXml && (namespace === undefined || layout.isRawElement(item, { name, namespace }))) {
    layout.addRaw(item, 'Header', 2);
  } else if (namespace === undefined && !data && context.settings.contract) {
    const hint = suggestName(key, definition?.headers.map((header) => header.key) ?? []);
    const reason = `expected a declared header or "{namespace}name", got ${quote(key)}${hint && '.'}${hint}`;
    throw new ValidationError('Header', reason);
  } else {
    const qualified = { name, namespace: namespace ?? declared?.element.namespace ?? message.namespace };
    layout.addNodes(layout.graph.standalone(qualified, item, attributes), 2, !data?.nodes);
  }
}

function controlAttributes(
  { message: { version }, markup: { prefix } }: EnvelopeLayout,
  header: SoapHeader,
): XmlAttribute[] {
  const own = (name: string, value: string): XmlAttribute[] => [
    { name, namespace: ENVELOPE_NS[version], prefix, value },
  ];
  return [
    ...(header.mustUnderstand ? own('mustUnderstand', version === '1.1' ? '1' : 'true') : []),
    ...(header.actor === undefined ? [] : own(ACTOR_ATTRIBUTE[version], header.actor)),
  ];
}

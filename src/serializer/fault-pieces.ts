import { SoapData } from '../core/message/data.js';
import { isStandardCode, type SoapFault } from '../core/message/fault.js';
import { DETAIL_TEXT } from '../core/message/soap.js';
import { isStruct } from '../schema/values/rules.js';
import type { FaultDefinition } from '../wsdl/model.js';
import { isBlank } from '../xml/characters.js';
import { XmlElement } from '../xml/element.js';
import { formatName, isNcName, parseName } from '../xml/names.js';
import { CData, RawXml } from '../xml/verbatim.js';
import { escapeXml, printable } from '../xml/write/escape.js';
import type { EnvelopeLayout } from './envelope-layout.js';

const CODES_12 = new Map([
  ['Client', 'Sender'],
  ['Server', 'Receiver'],
]);

// A fault must get through whatever its text quotes.
const text = (value: string): string =>
  printable(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('\r', '&#13;');

/** Adds a Fault, in the message's version. */
export function faultPieces(layout: EnvelopeLayout, fault: SoapFault): void {
  const { prefix } = layout.markup;
  const { code, subcodes, message, role, detail } = fault;
  const old = layout.message.version === '1.1';
  const own = (name: string): string => (old ? name : `${prefix}:${name}`);
  const leaf = (tag: string, content: string, depth: number, attributes = ''): void =>
    layout.addLine(`<${tag}${attributes}>${text(content)}</${tag}>`, depth);
  // Java refuses a code in no namespace, so a bare one is put in the envelope's.
  const qname = (tag: string, given: string, depth: number): void => {
    const { name, namespace } = parseName(given);
    const local = isNcName(name) ? name : `_${name.replace(/[^\w.-]/g, '_')}`;
    const other = prefix === 'code' ? 'c' : 'code';
    if (namespace) leaf(tag, `${other}:${local}`, depth, ` xmlns:${other}="${escapeXml(printable(namespace))}"`);
    else leaf(tag, `${prefix}:${local}`, depth);
  };

  layout.addLine(`<${prefix}:Fault>`, 2);
  if (old) {
    // SOAP 1.1 has one code. WS-Security and WS-Addressing put there what 1.2 has as the subcode.
    const qualified = [code, ...subcodes].find((name) => name.startsWith('{'));
    qname('faultcode', qualified ?? [code, ...subcodes].join('.'), 3);
    leaf('faultstring', message, 3);
    if (role !== undefined) leaf('faultactor', role, 3);
  } else {
    const codes = isStandardCode(code) ? [CODES_12.get(code) ?? code, ...subcodes] : ['Receiver', code, ...subcodes];
    const holder = (level: number): string => own(level === 0 ? 'Code' : 'Subcode');
    codes.forEach((name, level) => {
      layout.addLine(`<${holder(level)}>`, 3 + level);
      qname(own('Value'), name, 4 + level);
    });
    for (let level = codes.length - 1; level >= 0; level--) layout.addLine(`</${holder(level)}>`, 3 + level);
    layout.addLine(`<${own('Reason')}>`, 3);
    leaf(own('Text'), message, 4, ' xml:lang="en"');
    layout.addLine(`</${own('Reason')}>`, 3);
    if (role !== undefined) leaf(own('Role'), role, 3);
  }
  const tag = own(old ? 'detail' : 'Detail');
  if (typeof detail === 'string' && old) leaf(tag, detail, 3);
  else if (detail !== undefined && detail !== null) {
    layout.addLine(`<${tag}>`, 3);
    for (const item of [detail].flat()) addDetail(layout, item);
    layout.addLine(`</${tag}>`, 3);
  }
  layout.addLine(`</${prefix}:Fault>`, 2);
}

function addDetail(layout: EnvelopeLayout, detail: unknown): void {
  if (detail instanceof XmlElement) layout.addNodes([detail], 4, false);
  else if (detail instanceof RawXml) layout.addRaw(detail, 'detail', 4);
  else if (!isStruct(detail) || detail instanceof CData)
    addText(layout, detail instanceof CData ? detail : printable(String(detail)));
  else if (detail instanceof SoapData)
    addEntry(layout, formatName({ name: detail.name ?? 'value', namespace: detail.namespace ?? '' }), detail);
  else for (const [key, value] of Object.entries(detail)) if (value !== undefined) addEntry(layout, key, value);
}

function addEntry(layout: EnvelopeLayout, key: string, value: unknown): void {
  if (key === '$text' || value instanceof XmlElement) return [value].flat().forEach((item) => addDetail(layout, item));
  const { message, context, rules } = layout;
  const named = (fault: FaultDefinition): boolean => fault.key === key || formatName(fault.element) === key;
  const own = message.definition?.faults ?? [];
  const fault =
    own.find(named) ??
    own.find(({ name }) => name === key) ??
    context.settings.contract?.operations.flatMap(({ faults }) => faults).find(named);
  const element = fault?.element ?? rules.schema.element(parseName(key));
  const data = value instanceof SoapData ? value : undefined;
  if (element && !data?.nodes && !data?.children)
    layout.addDeclared(element, data ? data.value : value, fault?.use ?? 'literal', 4);
  else layout.addNodes(layout.graph.standalone(parseName(key), value), 4, !data?.nodes);
}

/** SOAP 1.2 allows only elements in Detail, so text stands in one. */
function addText(layout: EnvelopeLayout, text: string | CData): void {
  if (layout.message.version === '1.1') return layout.addNodes([text], 4);
  if (isBlank(String(text))) return;
  layout.addNodes([new XmlElement({ ...DETAIL_TEXT, children: [text as string] })], 4, false);
}

export const XML_NS = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NS = 'http://www.w3.org/2000/xmlns/';
export const XSD_NS = 'http://www.w3.org/2001/XMLSchema';
export const XSI_NS = 'http://www.w3.org/2001/XMLSchema-instance';

/** A local name in a namespace. No namespace is the empty string. */
export interface QName {
  readonly name: string;
  readonly namespace: string;
}

/** Finds the namespace that a prefix stands for. The empty prefix is the default namespace. */
export interface PrefixResolver {
  resolve(prefix: string): string | undefined;
}

const NAME_START =
  'A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
const NAME_PART = `\\u0300-\\u036F${NAME_START}\\-.0-9\\xB7\\u203F-\\u2040`;
const BAD_NAME = new RegExp(`^[^${NAME_START}]|[^${NAME_PART}]`, 'u');

/** Whether the text is an XML name with no colon. */
export const isNcName = (text: string): boolean => text !== '' && !BAD_NAME.test(text);

/** `{namespace}name`, or the bare name where there is no namespace. */
export const formatName = ({ name, namespace }: QName): string => (namespace ? `{${namespace}}${name}` : name);

export function parseName(text: string): QName {
  const end = text.startsWith('{') ? text.lastIndexOf('}') : -1;
  return end < 0 ? { name: text, namespace: '' } : { name: text.slice(end + 1), namespace: text.slice(1, end) };
}

/** Whether two names are equal, in their namespaces too. */
export const sameName = (a: QName, b: QName): boolean => a.name === b.name && a.namespace === b.namespace;

/** Resolves `prefix:name`; `undefined` if it is malformed or its prefix is not declared. */
export function resolveName(text: string, scope: PrefixResolver): QName | undefined {
  const trimmed = text.trim();
  const colon = trimmed.indexOf(':');
  const name = trimmed.slice(colon + 1);
  const namespace = colon < 0 ? (scope.resolve('') ?? '') : scope.resolve(trimmed.slice(0, colon));
  return namespace === undefined || colon === 0 || !isNcName(name) ? undefined : { name, namespace };
}

/** The engine's one copy of a string: it compares by pointer, and does not keep alive the text it was cut from. */
export function intern(text: string): string {
  const table = Object.create(null) as Record<string, true>;
  table[text] = true;
  return Object.keys(table)[0] as string;
}

import { WSDL_NS } from '../../schema/compile/built-in-schemas.js';
import { httpsHint, parseSource, type SourceElement } from '../../schema/compile/source.js';
import { ContractError } from '../../schema/errors.js';
import { SCHEMA_NAMESPACES } from '../../schema/simple/built-in-types.js';
import { LimitError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';
import { XmlError } from '../../xml/errors.js';
import type { XmlLimits } from '../../xml/limits.js';
import { formatName } from '../../xml/names.js';
import { decodeXml } from '../../xml/parse/decoder.js';
import { escapeXml } from '../../xml/write/escape.js';

const WSDL_2 = /^http:\/\/www\.w3\.org\/(ns|\d{4}\/\d\d)\/wsdl$/;
const HTML = /^<(?:!doctype\s+html|html|head|body|meta|title|script)\b/i;
const SNIFFED = 8192;

const isSchema = (node: SourceElement): boolean => node.name === 'schema' && SCHEMA_NAMESPACES.includes(node.namespace);

/** An `<import>`, `<include>` or `<redefine>`. */
export interface Reference {
  readonly node: SourceElement;
  readonly attribute: 'location' | 'schemaLocation';
  target?: SourceDocument | ContractError;
}

/** A WSDL or a schema as it was read, and the documents that it refers to. */
export class SourceDocument {
  readonly kind: 'wsdl' | 'xsd';
  readonly root: SourceElement;
  readonly schemas: readonly SourceElement[];
  readonly references: readonly Reference[];
  /** Whether a comment stood before the XML declaration, which XML forbids. */
  readonly lateDeclaration: boolean;
  readonly #text: string;

  constructor(
    content: string | Uint8Array,
    readonly location: string,
    limits: XmlLimits,
    charset?: string,
  ) {
    const start = startOf(content);
    if (HTML.test(start)) throw htmlPage(location, start);
    try {
      if (Buffer.byteLength(content) > limits.xmlBytes) throw new LimitError('xmlBytes', limits.xmlBytes);
      const given = typeof content === 'string' ? content : decodeXml(content, charset || lateEncoding(content));
      const text = withDeclarationFirst(given);
      this.lateDeclaration = text !== given;
      this.root = parseSource(text, location, limits);
      this.#text = text.slice(text.indexOf('<'));
    } catch (cause) {
      if (!(cause instanceof XmlError || cause instanceof LimitError)) throw cause;
      if (cause instanceof XmlError && /^[^<]/.test(start)) {
        throw new ContractError(`${location} is not XML; it starts with ${quote(start)}`, { cause });
      }
      const line = cause instanceof XmlError && cause.line ? `:${cause.line}` : '';
      throw new ContractError(`${location}${line}: ${cause.message}`, { cause });
    }
    const { root } = this;
    this.kind = kindOf(root);
    this.schemas = this.kind === 'xsd' ? [root] : root.all('types').flatMap((types) => types.children.filter(isSchema));
    this.references = [
      ...(this.kind === 'wsdl' ? root.all('import') : []).map((node): Reference => ({ node, attribute: 'location' })),
      ...this.schemas
        .flatMap((schema) => schema.children.filter(({ name }) => /^(import|include|redefine)$/.test(name)))
        .map((node): Reference => ({ node, attribute: 'schemaLocation' })),
    ];
  }

  /** The text with some attributes set anew and all else untouched, declared as UTF-8. */
  rewrite(edits: readonly (readonly [node: SourceElement, attribute: string, value: string])[]): string {
    let result = '';
    let done = 0;
    for (const [node, attribute, value] of edits.toSorted(([a], [b]) => a.tagEnd - b.tagEnd)) {
      const start = this.#text.lastIndexOf('<', node.tagEnd - 1);
      const replacement = `${attribute}="${escapeXml(value).replaceAll('&#38;', '&amp;')}"`;
      let tag = this.#text.slice(start, node.tagEnd);
      tag =
        node.get(attribute) === undefined
          ? tag.replace(/\/?>$/, (end) => ` ${replacement}${end}`)
          : tag.replace(/([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g, (old, name) =>
              name === attribute ? replacement : old,
            );
      result += this.#text.slice(done, start) + tag;
      done = node.tagEnd;
    }
    return (result + this.#text.slice(done)).replace(/^(<\?xml\s[^>]*?encoding\s*=\s*["'])[^"']*/, '$1UTF-8');
  }
}

/** An XML declaration that comments come before, as where a tool has put a licence at the top of each file. */
function lateDeclaration(text: string): { start: number; end: number } | undefined {
  const skipSpace = (from: number): number => from + text.slice(from).search(/\S|$/);
  const first = skipSpace(0);
  let start = first;
  for (let end; text.startsWith('<!--', start) && (end = text.indexOf('-->', start + 4)) >= 0;)
    start = skipSpace(end + 3);
  const end = start > first && /^<\?xml\s/.test(text.slice(start, start + 6)) ? text.indexOf('?>', start) : -1;
  return end < 0 ? undefined : { start, end: end + 2 };
}

/** No line break is added or lost, so every element keeps its line. */
function withDeclarationFirst(text: string): string {
  const late = lateDeclaration(text);
  if (!late) return text;
  return text.slice(late.start, late.end) + text.slice(0, late.start).replaceAll('\uFEFF', '') + text.slice(late.end);
}

function lateEncoding(bytes: Uint8Array): string | undefined {
  const text = Buffer.from(bytes.subarray(0, 8 * SNIFFED)).toString('latin1');
  const late = lateDeclaration(text);
  return late && /encoding\s*=\s*["']([^"']*)/.exec(text.slice(late.start, late.end))?.[1];
}

/** A rough reading of the first markup after the prolog, in whatever encoding. */
function startOf(content: string | Uint8Array): string {
  const start = typeof content === 'string' ? content.slice(0, SNIFFED) : Buffer.from(content.subarray(0, SNIFFED));
  return start
    .toString()
    .replaceAll('\0', '')
    .replace(/<\?[^>]*>|<!--[^]*?(?:-->|$)/g, '')
    .replace(/^[\s\uFFFD]+/, '');
}

function htmlPage(location: string, start: string): ContractError {
  const title = /<title[^>]*>([^<]*)/i.exec(start)?.[1]?.trim();
  return new ContractError(
    `${location} is an HTML page${title ? ` (${quote(title)})` : ''}, not a WSDL or a schema. ` +
      'It may be a login or an error page: check the address, its "?wsdl", and the credentials.',
  );
}

function kindOf(root: SourceElement): 'wsdl' | 'xsd' {
  if (isSchema(root)) return 'xsd';
  // Hand-made generators forget the default namespace, and PHP, which their authors test with, does not mind.
  if (root.name === 'definitions' && (root.namespace === WSDL_NS || root.namespace === '')) return 'wsdl';
  if (WSDL_2.test(root.namespace)) throw root.error('this is a WSDL 2.0 document; only WSDL 1.1 is supported');
  if (root.name.toLowerCase() === 'html') throw htmlPage(root.file, '');
  if (httpsHint(root.namespace)) throw root.error(httpsHint(root.namespace));
  throw root.error(`expected a WSDL 1.1 document or a schema, got <${formatName(root)}>`);
}

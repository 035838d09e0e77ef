import { quote } from '../../support/quote.js';
import { isSpace } from '../characters.js';
import type { XmlElement } from '../element.js';
import { XmlError } from '../errors.js';
import type { XmlHandler } from '../events.js';
import type { XmlLimits } from '../limits.js';
import { XSD_NS, XSI_NS } from '../names.js';
import { decodeXml } from './decoder.js';
import { XmlParser } from './parser.js';
import { TreeBuilder } from './tree-builder.js';

type Warn = (message: string) => void;

/** Decodes by the given charset. Where the bytes cannot be in that one, the document's own declaration is right. */
export function decodeLeniently(bytes: Uint8Array, charset: string | undefined, warn: Warn): string {
  try {
    return decodeXml(bytes, charset);
  } catch (error) {
    const start = Buffer.from(bytes.subarray(0, 8192)).toString('latin1');
    const declared = /<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(start)?.[1];
    if (!(error instanceof XmlError) || !declared || declared === charset) throw error;
    const text = decodeXml(bytes, declared);
    warn(`the Content-Type says ${charset ?? 'no charset'}, but the text is in ${declared}, as its declaration says`);
    return text;
  }
}

const ENVELOPE_START = /(?:<\?xml\s[^>]*>\s*)?<((?:[\w.-]+:)?Envelope)[\s>]/;
const VOID_TAGS = /^(?:br|hr|img|meta|link|input)$/i;

/** Whether markup is left open, so that what follows stands inside it. */
function leavesOpen(html: string): boolean {
  let depth = 0;
  for (const [tag, closing, name] of html.matchAll(/<(\/?)([a-z][\w:]*)[^<>]*>/gi)) {
    if (!VOID_TAGS.test(name!) && !tag.endsWith('/>')) depth += closing ? -1 : 1;
  }
  return depth !== 0 || /<(?:!doctype|html|body)\b/i.test(html) || html.lastIndexOf('<!--') > html.lastIndexOf('-->');
}

/** The one envelope in a text that has notices before or after it. A page that only quotes one is left as it is. */
export function cutEnvelope(text: string, warn: Warn): string {
  const start = ENVELOPE_START.exec(text);
  const closing = start ? text.lastIndexOf(`</${start[1]}`) : -1;
  const end = closing < 0 ? 0 : text.indexOf('>', closing) + 1;
  if (!start || end <= start.index) return text;
  const [before, after] = [text.slice(0, start.index), text.slice(end)];
  if (leavesOpen(before) || ENVELOPE_START.test(after)) return text;
  const isNoise = (part: string): boolean => !/^[\s\uFEFF]*$/.test(part);
  if (isNoise(before)) warn(`text before the envelope is passed over: ${quote(before.trim())}`);
  if (isNoise(after)) warn(`text after the envelope is passed over: ${quote(after.trim())}`);
  // Line ends stay, so that an error still names the right line.
  return before.replace(/[^\n]+/g, '') + text.slice(start.index, end);
}

// A reference means nothing inside a CDATA section, a comment or a processing instruction.
const LITERAL_OR_AMPERSAND =
  /<!\[CDATA\[[^]*?(?:\]\]>|$)|<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|&(#x[\da-fA-F]+;|#\d+;|[A-Za-z_][\w.-]*;)?/g;
// eslint-disable-next-line no-control-regex
const CONTROLS = /[\0-\x08\x0B\x0C\x0E-\x1F]/g;

/** saxes refuses control characters, so they pass through it as 32 private characters that the text does not use. */
function hideControls(text: string): { hidden: string; base: number } {
  const used = new Set<number>();
  for (const [char] of text.matchAll(/[\uE000-\uF8FF]/g)) used.add(char.charCodeAt(0) >> 5);
  for (const [, digits] of text.matchAll(/&#(x[\da-fA-F]+|\d+);/g)) used.add(Number(`0${digits}`) >> 5);
  let base = 0xe000;
  while (used.has(base >> 5)) base += 32;
  if (base >= 0xf900) return { hidden: text, base: 0 };
  const hide = (code: number): string => String.fromCharCode(base + code);
  const hidden = text
    .replace(CONTROLS, (char) => hide(char.charCodeAt(0)))
    .replace(LITERAL_OR_AMPERSAND, (found, reference: string | undefined, at: number) => {
      if (found === '&') {
        const lines = text.slice(0, at).split('\n');
        throw new XmlError(
          `Malformed XML: a bare "&" must be written as &amp;. "rewriteReply" can mend it`,
          lines.length,
          lines.at(-1)!.length + 1,
        );
      }
      const code = reference?.startsWith('#') ? Number(`0${reference.slice(1, -1)}`) : NaN;
      return code < 0x20 && !isSpace(code) ? hide(code) : found;
    });
  return { hidden, base };
}

/** A parser that keeps control characters, and knows the prefixes `xsi` and `xsd` undeclared. Gives the text to feed it. */
export function repairingParser(
  text: string,
  handler: XmlHandler,
  limits: XmlLimits,
  warn: (path: string, message: string) => void,
): { parser: XmlParser; input: string } {
  const { hidden: input, base } = hideControls(text);
  const stand = new RegExp(`[${String.fromCharCode(base)}-${String.fromCharCode(base + 31)}]`, 'g');
  const names: string[] = [];
  const here = (message: string): void => warn((names.length > 2 ? names.slice(2) : names).join('/'), message);
  const restore = (value: string): string => {
    const restored = base ? value.replace(stand, (char) => String.fromCharCode(char.charCodeAt(0) - base)) : value;
    if (restored !== value) here('a control character is kept, which XML forbids');
    return restored;
  };
  const assumed = new Set<string>();
  const assume = (prefix: string): string | undefined => {
    const namespace = prefix === 'xsi' ? XSI_NS : prefix === 'xsd' ? XSD_NS : undefined;
    if (namespace && !assumed.has(prefix))
      warn('Envelope', `the prefix ${prefix} is not declared; read as ${namespace}`);
    assumed.add(prefix);
    return namespace;
  };
  const parser: XmlParser = new XmlParser(
    {
      open({ name, namespace, prefix, attributes, line }) {
        names.push(name);
        handler.open({
          name,
          namespace,
          prefix,
          line,
          ...scope,
          attributes: attributes.map((one) => ({ ...one, value: restore(one.value) })),
        });
      },
      text: (value) => handler.text(restore(value)),
      comment: (markup) => handler.comment?.(base ? markup.replace(stand, '') : markup),
      close() {
        handler.close(scope);
        names.pop();
      },
    },
    limits,
  );
  const scope = {
    resolve: (prefix: string) => parser.resolve(prefix) ?? assume(prefix),
    declarations: () => parser.declarations(),
  };
  parser.onUndeclared = assume;
  return { parser, input };
}

/** The tree of a text that needed repairs, which have been told already. */
export function parseRepaired(text: string, limits: XmlLimits): XmlElement {
  const trees = new TreeBuilder(limits);
  const { parser, input } = repairingParser(text, trees, limits, () => undefined);
  parser.write(input);
  parser.end();
  return trees.result!;
}

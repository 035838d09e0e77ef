// The headers that carry over from one operation's request to another's.
import { TOKEN } from './answer.browser.js';

/** The user's own HTTP header lines, and SOAP header blocks by their names. They are kept in memory only. */
const carried = { lines: [], blocks: new Map() };

/** These differ for each operation and port. */
const isOfOperation = (line) => /^\s*(content-type|soapaction)\s*:/i.test(line);
const linesOf = (text) => text.split('\n').filter((line) => line.trim());
const declarationsOf = (tag) =>
  [...tag.matchAll(/\sxmlns(?::([^\s=]+))?\s*=\s*(["'])(.*?)\2/g)].map(([, prefix = '', , uri]) => [prefix, uri]);

/** Where an envelope's Header, its blocks and its Body stand in the text, with the prefixes declared around them. */
function partsOf(envelope) {
  const parts = { blocks: [], scope: new Map() };
  let [depth, block] = [0, undefined];
  for (const { 0: text, index } of envelope.matchAll(TOKEN)) {
    const [, slash, prefix = '', name] = /^<(\/?)(?:([^\s:/>!?]+):)?([^\s:/>!?]+)[^]*>$/.exec(text) ?? [];
    if (!name) continue;
    if (!slash && depth === 1 && name === 'Body') return { ...parts, prefix, body: index };
    if (!slash && depth < 2) for (const entry of declarationsOf(text)) parts.scope.set(...entry);
    if (!slash && depth === 2) {
      const namespace = new Map([...parts.scope, ...declarationsOf(text)]).get(prefix) ?? '';
      block = { key: `{${namespace}}${name}`, start: index, tag: text };
    }
    depth += slash ? -1 : Number(!text.endsWith('/>'));
    if (depth === 2 && block) {
      const end = index + text.length;
      parts.blocks.push({ ...block, end, xml: envelope.slice(block.start, end) });
      block = undefined;
    }
    if (depth === 1 && name === 'Header') parts.header = { start: index, tag: text };
  }
  return undefined;
}

/** Notes the headers that the user added or changed. */
export function carryFrom(own) {
  carried.lines = linesOf(own.headers).filter((line) => !isOfOperation(line));
  const [edited, sample] = [partsOf(own.envelope), partsOf(own.sample.envelope)];
  // Half-typed XML says nothing yet.
  if (!edited || !sample) return;
  for (const key of own.carriedKeys) carried.blocks.delete(key);
  own.carriedKeys = [];
  for (const block of edited.blocks) {
    const original = sample.blocks.find(({ key }) => key === block.key);
    // WS-Addressing's headers are about one message.
    if (original?.xml === block.xml || /^\{[^}]*\/addressing\}/.test(block.key)) continue;
    carried.blocks.set(block.key, { ...block, scope: edited.scope, declared: original !== undefined });
    own.carriedKeys.push(block.key);
  }
}

/** A block's XML for another envelope, with the declarations that it would lose there. */
function moved({ xml, tag, scope }, target) {
  const own = new Map(declarationsOf(tag));
  const declarations = [...scope].flatMap(([prefix, uri]) => {
    if (own.has(prefix) || target.scope.get(prefix) === uri || (prefix && !xml.includes(`${prefix}:`))) return [];
    // The envelope's own namespace, as on mustUnderstand, follows the SOAP version.
    const now = /\/soap[/-]envelope\/?$/.test(uri) ? target.scope.get(target.prefix) : uri;
    return target.scope.get(prefix) === now ? [] : ` xmlns${prefix && ':'}${prefix}="${now.replaceAll('"', '&quot;')}"`;
  });
  return xml.replace(/^<[^\s/>]+/, (start) => start + declarations.join(''));
}

/** The envelope with this block in place of the one of its name, or added. With no block, that one is removed. */
function withBlock(envelope, key, block) {
  const parts = partsOf(envelope);
  const spliced = (start, end, text) => envelope.slice(0, start) + text + envelope.slice(end);
  const old = parts.blocks.find((other) => other.key === key);
  if (!block) return old ? envelope.slice(0, old.start).trimEnd() + envelope.slice(old.end) : envelope;
  const xml = moved(block, parts);
  if (old) return spliced(old.start, old.end, xml);
  const { header, body, prefix } = parts;
  if (header?.tag.startsWith('</')) return spliced(header.start, header.start, `  ${xml}\n  `);
  const name = `${prefix && `${prefix}:`}Header`;
  const start = header?.tag.replace(/\/>$/, '>') ?? `<${name}>`;
  return spliced(header?.start ?? body, body, `${start}\n    ${xml}\n  </${name}>\n  `);
}

/** A SOAP header that the contract declares goes only to the operations that declare it. */
export function carryInto(own) {
  own.headers = [...linesOf(own.headers).filter(isOfOperation), ...carried.lines].join('\n');
  const sample = partsOf(own.sample.envelope);
  const before = own.carriedKeys ?? [];
  own.carriedKeys = [];
  if (!sample || !partsOf(own.envelope)) return;
  for (const key of new Set([...before, ...carried.blocks.keys()])) {
    const original = sample.blocks.find((other) => other.key === key);
    const block = carried.blocks.get(key);
    const wanted = block && (original || !block.declared);
    own.envelope = withBlock(own.envelope, key, wanted ? block : original && { ...original, scope: sample.scope });
    if (wanted) own.carriedKeys.push(key);
  }
}

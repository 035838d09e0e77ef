import type { XmlAttribute, XmlHandler } from '../../xml/events.js';
import type { XmlLimits } from '../../xml/limits.js';
import type { QName } from '../../xml/names.js';
import { XmlParser } from '../../xml/parse/parser.js';
import { breakAt, type ElementTable, type Scope } from './table.js';

interface Row extends QName {
  readonly attributes: readonly XmlAttribute[];
  readonly scope: Scope | undefined;
  readonly line: number;
  readonly tagEnd: number;
  after: number;
  text: string;
}

/** Reads any document with the XML parser, which throws where it is malformed or above a limit. */
export function parseTable(text: string, limits: XmlLimits): ElementTable {
  const rows: Row[] = [];
  const open: Row[] = [];
  let documentation: Row | undefined;
  let lastPiece = '';
  const addText = (piece: string): void => {
    if (documentation && piece) documentation.text += lastPiece = piece;
  };
  const handler: XmlHandler = {
    open({ name, namespace, attributes, line }) {
      const row = {
        name,
        namespace,
        attributes,
        scope: parser.bindings,
        line,
        tagEnd: parser.position,
        after: 0,
        text: '',
      };
      if (documentation) addText(breakAt(name, lastPiece));
      else if (name === 'documentation') [documentation, lastPiece] = [row, ''];
      rows.push(row);
      open.push(row);
    },
    text: addText,
    close() {
      const row = open.pop()!;
      row.after = rows.length;
      if (row === documentation) documentation = undefined;
      else if (documentation) addText(breakAt(row.name, lastPiece));
    },
  };
  const parser: XmlParser = new XmlParser(handler, limits, true);
  parser.write(text);
  parser.end();
  return {
    nameOf: (element) => rows[element]!,
    attributesOf: (element) => rows[element]!.attributes,
    attributeOf: (element, wanted) =>
      rows[element]!.attributes.find(({ name, namespace }) => name === wanted && namespace === '')?.value,
    scopeOf: (element) => rows[element]!.scope,
    after: (element) => rows[element]!.after,
    lineOf: (element) => rows[element]!.line,
    tagEndOf: (element) => rows[element]!.tagEnd,
    textOf: (element) => rows[element]!.text,
  };
}

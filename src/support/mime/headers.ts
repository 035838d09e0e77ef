import { isUtf8 } from 'node:buffer';

const CR = 0x0d;
const LF = 0x0a;

/** Where the body begins, after the empty line that ends the headers; -1 if that has not come. A line may end in LF alone. */
export function findBody(bytes: Buffer): number {
  for (let line = 0; ;) {
    if (bytes[line] === LF) return line + 1;
    if (bytes[line] === CR && bytes[line + 1] === LF) return line + 2;
    line = bytes.indexOf(LF, line) + 1;
    if (line === 0) return -1;
  }
}

/**
 * The headers of a MIME entity, unfolded, by their names in lower case. Of two with one name, the first counts. A line
 * that is no header goes to `onBadLine`.
 */
export function parseHeaders(head: Buffer, onBadLine?: (line: string) => void): Map<string, string> {
  const text = head.toString(isUtf8(head) ? 'utf8' : 'latin1');
  const headers = new Map<string, string>();
  for (const line of text.replace(/\r?\n(?=[ \t])/g, '').split(/\r?\n/)) {
    const colon = line.indexOf(':');
    if (colon < 1) {
      if (line !== '') onBadLine?.(line);
      continue;
    }
    const name = line.slice(0, colon).trim().toLowerCase();
    const value = line.slice(colon + 1).replaceAll('\t', ' ');
    if (!headers.has(name)) headers.set(name, value.trim());
  }
  return headers;
}

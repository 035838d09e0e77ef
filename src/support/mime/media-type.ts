/** A Content-Type, with its type and the names of its parameters in lower case. */
export interface MediaType {
  readonly type: string;
  readonly parameters: ReadonlyMap<string, string>;
}

const PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

// Callers send the same header again and again.
let lastHeader = '';
let lastResult: MediaType = { type: '', parameters: new Map() };

/** Tolerant, as peers leave URIs unquoted and add stray semicolons; Node's `MIMEType` refuses those. */
export function parseMediaType(header: string | null | undefined): MediaType {
  const text = header ?? '';
  if (text === lastHeader) return lastResult;
  const parameters = new Map<string, string>();
  for (const [, name, quoted, bare] of text.matchAll(PARAMETER)) {
    const key = name!.toLowerCase();
    if (!parameters.has(key)) parameters.set(key, quoted?.replace(/\\(.)/g, '$1') ?? bare!.trim());
  }
  lastHeader = text;
  return (lastResult = { type: text.split(';', 1)[0]!.trim().toLowerCase(), parameters });
}

/** A quoted header value. What a header cannot hold is percent-encoded, so nothing can end it early. */
export const quoteHeader = (text: string): string =>
  `"${text
    .toWellFormed()
    .replace(/[^\x20-\x7E]+/g, encodeURIComponent)
    .replace(/["\\]/g, '\\$&')}"`;

export const charsetOf = (contentType: string | null | undefined): string | undefined =>
  parseMediaType(contentType).parameters.get('charset');

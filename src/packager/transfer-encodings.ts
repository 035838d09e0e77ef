import { clientFault } from '../plugin.js';
import { quote } from '../support/quote.js';

type Chunks = AsyncIterable<Buffer>;

/** A line of mail is no longer, so a longer run of spaces is not padding. */
const LONGEST_PADDING = 1000;

/** Undoes a part's Content-Transfer-Encoding as it is read. */
export function decodeTransfer(chunks: Chunks, encoding: string | undefined, name: string): Chunks {
  const kind = encoding?.toLowerCase().replaceAll('"', '') ?? '';
  if (/^(?:binary|[78]-?bit|)$/.test(kind)) return chunks;
  if (kind === 'base64') return fromBase64(chunks, name);
  if (kind === 'quoted-printable') return fromQuotedPrintable(chunks);
  throw clientFault(`The Content-Transfer-Encoding ${quote(encoding)} of ${name} is not supported`);
}

async function* fromBase64(chunks: Chunks, name: string): Chunks {
  // Buffer.from passes over what it does not understand, which would hand on a damaged file as sound.
  const decode = (text: string): Buffer => {
    if (/[^A-Za-z\d+/=]|=[^=]|===/.test(text) || text.length % 4 !== 0) {
      throw clientFault(`The content of ${name} is not valid base64`);
    }
    return Buffer.from(text, 'base64');
  };
  // Some encoders pad each line.
  const decodeRuns = (text: string): Buffer =>
    text.includes('=') ? Buffer.concat(text.split(/(?<==)(?!=)/).map(decode)) : decode(text);
  let carried = '';
  for await (const chunk of chunks) {
    const text = carried + chunk.toString('latin1').replace(/[ \t\r\n]+/g, '');
    const whole = text.length - (text.length % 4);
    carried = text.slice(whole);
    yield decodeRuns(text.slice(0, whole));
  }
  if (carried !== '') yield decode(carried.padEnd(4, '='));
}

async function* fromQuotedPrintable(chunks: Chunks): Chunks {
  let carried = '';
  for await (const chunk of chunks) {
    const text = carried + chunk.toString('latin1');
    const end = decidedLength(text);
    carried = text.slice(end);
    yield unquote(text.slice(0, end));
  }
  // The boundary ends the last line.
  yield unquote(carried.replace(/^=?[ \t]*$|=[ \t]*$/, ''));
}

/** How much of the text means the same whatever follows it. */
function decidedLength(text: string): number {
  if (/=[\da-f]$/i.test(text.slice(-2))) return text.length - 2;
  let end = text.endsWith('\r') ? text.length - 1 : text.length;
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--;
  if (text.length - end > LONGEST_PADDING) return text.length;
  return text[end - 1] === '=' ? end - 1 : end;
}

/** An `=` that begins no escape stands for itself, as RFC 2045 advises. */
const unquote = (text: string): Buffer =>
  Buffer.from(
    text.replace(/=([\da-f]{2})|=[ \t]*\r?\n|([ \t]+)(\r?\n)?/gi, (_, hex?: string, spaces?: string, end?: string) =>
      hex ? String.fromCharCode(parseInt(hex, 16)) : (end ?? spaces ?? ''),
    ),
    'latin1',
  );

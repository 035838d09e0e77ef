/** The longest text that can be loaded: a chunk from a socket, and a character carried over from the one before. */
export const MOST_UNITS = 64 * 1024 + 1;

// charCodeAt asks what kind of string it has at every call. A copy in a buffer is quicker to read.
const buffer = Buffer.allocUnsafeSlow(2 * MOST_UNITS + 4);
const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
let loaded = '';

/** Makes `text` the one that `unitAt` reads, and gives the one before. A zero follows its end. */
export function load(text: string): string {
  const before = loaded;
  loaded = text;
  view.setInt32(text === '' ? 0 : buffer.write(text, 'utf16le'), 0);
  return before;
}

export const unitAt = (position: number): number => view.getUint16(2 * position, true);

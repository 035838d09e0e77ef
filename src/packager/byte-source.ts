import { chunksOf, type Content } from '../support/content.js';

const SLICE = 64 * 1024;
const EMPTY = Buffer.alloc(0);

/** The most that is read of what carries nothing, as a preamble or an epilogue. */
export const FILLER_BYTES = 64 * 1024;

/** A stream of bytes that a parser can look ahead in. */
export class ByteSource {
  /** What has come and is not yet taken. */
  ahead: Buffer = EMPTY;
  /** How many bytes have been taken. */
  position = 0;
  #rest: Buffer = EMPTY;
  readonly #chunks: AsyncGenerator<Uint8Array, void>;

  constructor(content: Content) {
    this.#chunks = chunksOf(content);
  }

  /** Adds to `ahead`. False at the end. */
  async more(): Promise<boolean> {
    // A copy, as a stream may use its buffer again.
    if (this.#rest.length === 0 && this.ahead.length > 0) this.ahead = Buffer.from(this.ahead);
    while (this.#rest.length === 0) {
      const { done, value } = await this.#chunks.next();
      if (done) return false;
      this.#rest = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    }
    const slice = this.#rest.subarray(0, SLICE);
    this.#rest = this.#rest.subarray(slice.length);
    this.ahead = this.ahead.length === 0 ? slice : Buffer.concat([this.ahead, slice]);
    return true;
  }

  /** Whether so many bytes are still to come. If so, they are now `ahead`. */
  async has(count: number): Promise<boolean> {
    while (this.ahead.length < count) if (!(await this.more())) return false;
    return true;
  }

  /** Up to `count` bytes of `ahead`. They are good until the next `more`. */
  take(count: number): Buffer {
    const taken = this.ahead.subarray(0, count);
    this.ahead = this.ahead.subarray(taken.length);
    this.position += taken.length;
    return taken;
  }

  /** Reads past what follows a message, so that its connection can be used again. */
  async drain(): Promise<void> {
    const end = this.position + FILLER_BYTES;
    do this.take(Infinity);
    while (this.position <= end && (await this.more()));
  }

  close(): void {
    this.#chunks.return().catch(() => undefined);
  }
}

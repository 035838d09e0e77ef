import { readSync } from 'node:fs';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A message up to this size stays in memory. A larger one passes through a buffer of this size. */
const MEMORY_BYTES = 256 * 1024;
const READ_BYTES = 64 * 1024;
/** `read` takes a length of 31 bits. */
const LONGEST_READ = 2 ** 30;

export interface Range {
  readonly start: number;
  readonly size: number;
}

/** For a reply that nobody disposed of. */
const forgotten = new FinalizationRegistry<FileHandle>((file) => void file.close().catch(() => undefined));

/**
 * The bytes of one message's parts, end to end. Its file loses its name as soon as it is open, so no other program
 * finds it, and not even a killed process leaves it behind.
 */
export class Spool {
  size = 0;
  #buffer = Buffer.alloc(0);
  #buffered = 0;
  #file: FileHandle | undefined;
  #closing: Promise<void> | undefined;
  readonly #hold: (bytes: number) => void;

  constructor(hold: (bytes: number) => void) {
    this.#hold = hold;
  }

  async append(bytes: Buffer): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      if (this.#buffered === MEMORY_BYTES) await this.#flush();
      this.#grow(this.#buffered + bytes.length - at);
      const copied = bytes.copy(this.#buffer, this.#buffered, at);
      at += copied;
      this.#buffered += copied;
      this.size += copied;
    }
  }

  /** Ends the writing. */
  async seal(): Promise<void> {
    if (!this.#file) return;
    await this.#flush();
    this.#buffer = Buffer.alloc(0);
  }

  async *read({ start, size }: Range): AsyncGenerator<Uint8Array, void> {
    if (!this.#file) return yield this.load({ start, size });
    for (let at = 0; at < size;) {
      const chunk = Buffer.allocUnsafe(Math.min(READ_BYTES, size - at));
      const { bytesRead } = await this.#opened().read(chunk, 0, chunk.length, start + at);
      at += progress(bytesRead);
      yield chunk.subarray(0, bytesRead);
    }
  }

  /** A range at once. It blocks, as the XML reader that asks for it cannot wait. */
  load({ start, size }: Range): Buffer {
    const bytes = Buffer.allocUnsafe(size);
    if (!this.#file) this.#buffer.copy(bytes, 0, start, start + size);
    for (let at = 0; this.#file && at < size;) {
      at += progress(readSync(this.#opened().fd, bytes, at, Math.min(size - at, LONGEST_READ), start + at));
    }
    return bytes;
  }

  close(): Promise<void> {
    forgotten.unregister(this);
    return (this.#closing ??= this.#file?.close() ?? Promise.resolve());
  }

  #grow(wanted: number): void {
    const buffer = this.#buffer;
    if (wanted <= buffer.length || buffer.length === MEMORY_BYTES) return;
    const length = Math.min(Math.max(wanted, buffer.length * 2), MEMORY_BYTES);
    this.#hold(length - buffer.length);
    this.#buffer = Buffer.allocUnsafe(length);
    buffer.copy(this.#buffer, 0, 0, this.#buffered);
  }

  async #flush(): Promise<void> {
    if (!this.#file) {
      const path = join(tmpdir(), `soapwright-${crypto.randomUUID()}`);
      this.#file = await open(path, 'wx+', 0o600);
      forgotten.register(this, this.#file, this);
      await unlink(path);
    }
    await this.#file.writeFile(this.#buffer.subarray(0, this.#buffered));
    this.#buffered = 0;
  }

  #opened(): FileHandle {
    if (!this.#closing) return this.#file!;
    throw new Error("The attachment's temporary file is gone: read it before the call ends, or before reply.dispose()");
  }
}

function progress(bytesRead: number): number {
  if (bytesRead === 0) throw new Error("The attachment's temporary file has been cut short");
  return bytesRead;
}

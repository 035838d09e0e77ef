import { open } from 'node:fs/promises';
import type { Readable, Writable } from 'node:stream';
import type { Transport, TransportHost } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { inNewContext } from '../async-context.js';
import { discard } from '../pending-requests.js';
import { writeOut } from '../streams.js';
import { handleBare, writeBare } from './bare-message.js';

/** The options of `IoTransport`. */
export interface IoTransportOptions {
  /** A stream or a file. By default stdin. */
  input?: AsyncIterable<Uint8Array> | string | URL;
  /** A stream, which is ended unless it is stdout or stderr, or a file. By default stdout. */
  output?: Writable | string | URL;
}

const isFile = (place: unknown): place is string | URL => typeof place === 'string' || place instanceof URL;

/**
 * Answers one request from a stream or a file. `server.start()` resolves when the answer is written.
 *
 * @example
 * ```ts
 * const transport = new IoTransport({ input: 'request.xml', output: 'response.xml' });
 * await createServer({ contract, handlers, transport }).start();
 * ```
 */
export class IoTransport implements Transport {
  readonly #options: IoTransportOptions;
  #status: number | undefined;

  constructor(options: IoTransportOptions = {}) {
    checkOptions('IoTransport', options, ['input', 'output']);
    this.#options = options;
  }

  /** The status that HTTP would have given the answer: 200, 202 for a one-way call, or from 400 on for a fault. */
  get status(): number | undefined {
    return this.#status;
  }

  start(host: TransportHost): Promise<void> {
    return inNewContext(() => this.#serve(host));
  }

  stop(): void {}

  async #serve(host: TransportHost): Promise<void> {
    const { input = process.stdin, output = process.stdout } = this.#options;
    const source = isFile(input) ? (await openFile('input', input, 'r')).createReadStream() : input;
    try {
      // The handler must not run if its answer has nowhere to go. The file is emptied only later, as it may be the input.
      if (isFile(output)) await (await openFile('output', output, 'a')).close();
      const answer = await handleBare(host, source);
      this.#status = answer.status;
      try {
        const target = isFile(output) ? (await openFile('output', output, 'w')).createWriteStream() : output;
        await writeOut(writeBare(answer.headers['content-type'], answer.content), target);
      } finally {
        await discard(answer);
      }
    } finally {
      // A source that went silent would keep the process alive.
      (source as Partial<Readable>).destroy?.();
    }
  }
}

async function openFile(option: string, file: string | URL, flags: string) {
  try {
    return await open(file, flags);
  } catch (cause) {
    throw new ConfigurationError(`IoTransport cannot open its "${option}": ${(cause as Error).message}.`, { cause });
  }
}

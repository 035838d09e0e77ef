import { Attachment, LimitError, type Limits, SoapData } from '../../index.js';

/** The content of an attachment in a value, which is read after the walk. */
class Pending {
  text = '';

  toJSON(): string {
    return this.text;
  }
}

const escapeStep = (key: string | number): string => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`;

function entriesOf(map: Map<unknown, unknown>): object {
  const named = [...map.keys()].every((key) => typeof key === 'string');
  return named ? Object.fromEntries(map) : [...map].map(([key, value]) => ({ key, value }));
}

/** A copy of a value that `JSON.stringify` takes with nothing lost, once `readAttachments` is done. */
export class PlainCopy {
  readonly value: unknown;
  /** The attachments that stood in the value. */
  readonly attachments = new Map<Attachment, Pending>();
  readonly #ancestors: object[] = [];
  readonly #keys: (string | number)[] = [];
  readonly #limits: Limits | undefined;
  #values = 0;
  #characters = 0;

  /** In SOAP encoding a few references can stand for billions of values, so give `limits` for it. */
  constructor(value: unknown, limits?: Limits) {
    this.#limits = limits;
    this.value = this.#copy(value);
  }

  async readAttachments(): Promise<void> {
    for (const [attachment, pending] of this.attachments) pending.text = (await attachment.bytes()).toString('base64');
  }

  #copy(value: unknown): unknown {
    if (this.#limits) this.#count(value, this.#limits);
    if (typeof value === 'bigint') return String(value);
    if (typeof value === 'number') {
      if (Object.is(value, -0)) return '-0';
      return Number.isFinite(value) ? value : String(value).replace('Infinity', 'INF');
    }
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof Uint8Array)
      return Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64');
    if (value instanceof Attachment) {
      if (!this.attachments.has(value)) this.attachments.set(value, new Pending());
      return this.attachments.get(value);
    }
    if (value instanceof SoapData) return this.#copy(value.value ?? value.nodes ?? value.children);
    if (typeof (value as { toJSON?: unknown }).toJSON === 'function') return value;

    const repeat = this.#ancestors.indexOf(value);
    if (repeat >= 0) return { $ref: `#${this.#keys.slice(0, repeat).map(escapeStep).join('')}` };
    this.#ancestors.push(value);
    const copy = this.#container(value instanceof Map ? entriesOf(value) : value);
    this.#ancestors.pop();
    return copy;
  }

  #container(container: object): object {
    if (Array.isArray(container)) return container.map((item, index) => this.#member(index, item));
    const copy: Record<string, unknown> = { ...container };
    for (const key of Object.keys(copy)) copy[key] = this.#member(key, copy[key]);
    return copy;
  }

  #member(key: string | number, value: unknown): unknown {
    this.#keys.push(key);
    const copy = this.#copy(value);
    this.#keys.pop();
    return copy;
  }

  #count(value: unknown, { depth, elements, xmlBytes, attachmentBytes }: Limits): void {
    if (this.#ancestors.length > depth) throw new LimitError('depth', depth);
    if (++this.#values > elements) throw new LimitError('elements', elements);
    if (typeof value === 'string' || value instanceof Uint8Array) this.#characters += value.length;
    if (value instanceof Attachment) this.#characters += value.size ?? 0;
    if (this.#characters > xmlBytes + attachmentBytes) throw new LimitError('xmlBytes', xmlBytes);
  }
}

import { clientFault } from '../../plugin.js';
import { SoapFault, type Tracer } from '../../public.js';

/** The objects that callers hold by reference. */
export class ObjectStore {
  /** In the order of their last use, which is the order in which they expire. */
  readonly #byId = new Map<string, { readonly object: object; readonly expires: number }>();
  readonly #ids = new WeakMap<object, string>();
  readonly #lifetime: number;
  readonly #maximum: number;

  constructor(lifetime: number, maximum: number) {
    this.#lifetime = lifetime;
    this.#maximum = maximum;
  }

  idOf(object: object, trace: Tracer | undefined): string {
    this.#sweep(trace);
    let id = this.#ids.get(object);
    if (id === undefined) {
      // Making room instead would let one caller destroy the objects of all others.
      if (this.#byId.size >= this.#maximum) {
        throw new SoapFault({ message: `Limit exceeded: maxObjects is ${this.#maximum}`, status: 503 });
      }
      this.#ids.set(object, (id = crypto.randomUUID()));
      trace?.('objects', `${object.constructor.name} kept by reference`);
    }
    this.#renew(id, object);
    return id;
  }

  find(id: unknown, trace: Tracer | undefined): object {
    this.#sweep(trace);
    const object = this.#byId.get(id as string)?.object;
    if (!object) throw clientFault('No object has this id: it has expired, or another server holds it');
    this.#renew(id as string, object);
    return object;
  }

  #renew(id: string, object: object): void {
    this.#byId.delete(id);
    this.#byId.set(id, { object, expires: performance.now() + this.#lifetime });
  }

  #sweep(trace: Tracer | undefined): void {
    const now = performance.now();
    for (const [id, { object, expires }] of this.#byId) {
      if (expires > now) break;
      this.#byId.delete(id);
      this.#ids.delete(object);
      trace?.('objects', `${object.constructor.name} expired`);
    }
  }
}

import { clientFault, isNcName, lacksCredentials, NAMESPACES } from '../../plugin.js';
import type { ServerContext, Tracer } from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { quote } from '../../support/quote.js';
import { type Class, inheritedMethod, isClass, methodOf } from './methods.js';
import type { ObjectStore } from './object-store.js';
import { substitute, survey } from './value-graph.js';

const TYPE_PREFIX = `{${NAMESPACES.perlTypes}}`;
/** How many unknown types one call may have looked for, as each costs a search of the folder. */
const SEARCHES = 16;

/** The class of a remote object. Its own `constructor` may be data. */
function remoteClassOf(value: object): Class | undefined {
  const owner = (Object.getPrototypeOf(value) as { constructor?: Class } | null)?.constructor;
  return owner?.remote !== undefined && isClass(owner) ? owner : undefined;
}

function typeOf(value: object): string | undefined {
  const { $type } = value as { $type?: unknown };
  return typeof $type === 'string' && $type.startsWith(TYPE_PREFIX) ? $type : undefined;
}

/**
 * Turns instances of classes marked `remote` into structs and back, in SOAP::Lite's form: the type names the module,
 * as `My__Counter`, and the content is the object's fields, or only its id.
 */
export class RemoteObjects {
  readonly #classes = new Map<string, Class>();
  readonly #types = new Map<Class, string>();
  readonly #modules = new Map<Class, string>();
  readonly #store: ObjectStore;
  /** Loads the module at a path, if there is one, which registers its class. */
  readonly #load: (path: string) => Promise<unknown>;

  constructor(store: ObjectStore, load: (path: string) => Promise<unknown>) {
    this.#store = store;
    this.#load = load;
  }

  /** `module` is how operations name it. */
  register(target: object, path: string, module = path): void {
    if (!isClass(target) || target.remote === undefined || this.#types.has(target)) return;
    if (target.remote !== 'value' && target.remote !== 'reference') {
      const got = quote(target.remote);
      throw new ConfigurationError(`${target.name}.remote must be "value" or "reference", not ${got}.`);
    }
    const name = [path.replaceAll('/', '__'), target.name].find(isNcName);
    const type = TYPE_PREFIX + name;
    if (!name || this.#classes.has(type)) {
      throw new ConfigurationError(`The remote class ${quote(target.name)} needs a module name of its own.`);
    }
    this.#classes.set(type, target);
    this.#types.set(target, type);
    this.#modules.set(target, module);
  }

  /** The module of a parameter's own class, if that is a subclass which has another method under this name. */
  async overrider(parameter: unknown, base: Class, name: string, context: ServerContext): Promise<string | undefined> {
    const [object] = await this.revive([parameter], context);
    if (!(object instanceof base) || methodOf(object, name) === inheritedMethod(base.prototype, name)) return undefined;
    return this.#modules.get(remoteClassOf(object)!);
  }

  /** Parameters, with objects in place of the structs that stand for them. */
  async revive(parameters: unknown[], context: ServerContext, trace?: Tracer): Promise<unknown[]> {
    const holders = survey(parameters, () => false);
    const structs = [...holders.keys()].filter(typeOf);
    const unknown = new Set(structs.map((struct) => typeOf(struct)!).filter((type) => !this.#classes.has(type)));
    for (const type of [...unknown].slice(0, SEARCHES)) {
      const path = type.slice(TYPE_PREFIX.length).replaceAll('__', '/');
      // A stranger may have a class imported only if it is open to them to make one.
      if (!lacksCredentials(`${path}#new`, context)) await this.#load(path);
    }
    const [found, blank] = [new Map<object, object>(), new Map<object, object>()];
    for (const struct of structs) {
      const owner = this.#classes.get(typeOf(struct)!);
      if (owner?.remote === 'value') blank.set(struct, Object.create(owner.prototype) as object);
      else if (owner) {
        const object = this.#store.find((struct as { id?: unknown }).id, trace);
        if (!(object instanceof owner)) throw clientFault(`The object with this id is not a ${owner.name}`);
        found.set(struct, object);
      }
    }
    return substitute(parameters, holders, found, blank);
  }

  /** A result, with structs in place of remote objects. Their classes are looked for beside the module at `path`. */
  async flatten(result: unknown, path: string, trace: Tracer | undefined): Promise<unknown> {
    const root = [result];
    const holders = survey(root, (value) => remoteClassOf(value)?.remote === 'reference');
    const [stubs, blank] = [new Map<object, object>(), new Map<object, object>()];
    for (const object of [...holders.keys()].filter(remoteClassOf)) {
      const owner = remoteClassOf(object)!;
      const $type = this.#types.get(owner) ?? (await this.#search(owner, path));
      if (owner.remote === 'value') blank.set(object, Object.assign(Object.create(null) as object, { $type }));
      else stubs.set(object, { $type, id: this.#store.idOf(object, trace) });
    }
    return substitute(root, holders, stubs, blank)[0];
  }

  async #search(owner: Class, path: string): Promise<string> {
    for (const place of [path.replace(/[^/]*$/, '') + owner.name, owner.name]) {
      await this.#load(place);
      if (this.#types.has(owner)) return this.#types.get(owner)!;
    }
    throw new ConfigurationError(`A result holds a ${owner.name}, which is marked "remote" but is not exposed.`);
  }
}

import { addHeaders, clientFault, lacksCredentials, NAMESPACES } from '../../plugin.js';
import {
  type Dispatcher,
  type Message,
  type Parameter,
  type QName,
  type Route,
  type ServerContext,
  SoapHeader,
} from '../../public.js';
import { ConfigurationError } from '../../support/errors.js';
import { checkOptions } from '../../support/options.js';
import { quote, shorten } from '../../support/quote.js';
import { type Class, inheritedMethod, isClass, isPublic, methodOf } from './methods.js';
import { isExposable, ModuleFolder, pathOf } from './module-folder.js';
import { ObjectStore } from './object-store.js';
import { RemoteObjects } from './remote-objects.js';

/** The options of `ModuleDispatcher`. What is exposed is an object of functions, an instance or a class. */
export interface ModuleDispatcherOptions {
  /** Exposes every module in it: the namespace `urn:My/Examples` means `My/Examples.js`. */
  folder?: string | URL;
  /** What to expose, by such a path as `My/Examples`. They come before the folder. */
  modules?: Readonly<Record<string, object>>;
  /** What to expose, by the whole namespace. They come first. */
  namespaces?: Readonly<Record<string, object>>;
  /** What to expose, by SOAPAction. They come second. */
  actions?: Readonly<Record<string, object>>;
  /** Whether the action may go with the method, in place of the rule: none, `namespace#method` or `namespace/method`. */
  allowAction?: (
    call: { namespace: string; operation: string; action: string },
    context: ServerContext,
  ) => boolean | Promise<boolean>;
  /** Milliseconds for which an unused object is kept by reference. By default 600,000. */
  objectLifetime?: number;
  /** How many objects may be kept by reference. By default 10,000. */
  maxObjects?: number;
}

const OPTION_NAMES = Object.keys({
  folder: 1,
  modules: 1,
  namespaces: 1,
  actions: 1,
  allowAction: 1,
  objectLifetime: 1,
  maxObjects: 1,
} satisfies Record<keyof ModuleDispatcherOptions, 1>);

/** They are passed on the stack. */
const MOST_PARAMETERS = 10_000;

function offers(target: object, name: string): boolean {
  if (!isPublic(name)) return false;
  if (!isClass(target)) return methodOf(target, name) !== undefined;
  const constructs = name === 'new' && target.remote !== undefined;
  return constructs || (inheritedMethod(target, name) ?? inheritedMethod(target.prototype, name)) !== undefined;
}

/**
 * Calls functions and methods, with no contract: the body's element names the method, its namespace the module, and
 * its children are the parameters, by position. The operation is named as `My/Examples#method`.
 *
 * @example
 * createServer({ dispatcher: new ModuleDispatcher({ folder: new URL('modules', import.meta.url) }) });
 */
export class ModuleDispatcher implements Dispatcher {
  readonly #folder: ModuleFolder | undefined;
  readonly #modules: ReadonlyMap<string, object>;
  readonly #namespaces: ReadonlyMap<string, object>;
  readonly #actions: ReadonlyMap<string, object>;
  readonly #allowAction: ModuleDispatcherOptions['allowAction'];
  readonly #remote: RemoteObjects;
  readonly #instances = new Map<Class, object>();

  constructor(options: ModuleDispatcherOptions = {}) {
    checkOptions('ModuleDispatcher', options, OPTION_NAMES);
    const { folder, modules, namespaces, actions, objectLifetime = 600_000, maxObjects = 10_000 } = options;
    if (!(folder ?? modules ?? namespaces ?? actions)) {
      throw new ConfigurationError('ModuleDispatcher needs a "folder", "modules", "namespaces" or "actions".');
    }
    for (const [name, value] of Object.entries({ objectLifetime, maxObjects })) {
      if (typeof value === 'number' && value >= 0) continue;
      throw new ConfigurationError(`ModuleDispatcher: "${name}" must be a number from 0 up, not ${quote(value)}.`);
    }
    this.#remote = new RemoteObjects(new ObjectStore(objectLifetime, maxObjects), (path) => this.#load(path));
    this.#folder = folder === undefined ? undefined : new ModuleFolder(folder);
    this.#modules = new Map(this.#exposed(modules, pathOf));
    this.#namespaces = new Map(this.#exposed(namespaces));
    this.#actions = new Map(this.#exposed(actions));
    this.#allowAction = options.allowAction;
  }

  async dispatch({ body: [first] }: Message, context: ServerContext): Promise<Route | undefined> {
    if (!first) return undefined;
    const { bound, module } = this.#moduleOf(first.namespace, context.action);
    const operation = `${module}#${first.name}`;
    if (!lacksCredentials(operation, context)) return this.#route(first, context);

    // No module is imported for a stranger. The handler runs only if later middleware lets the caller in after all.
    const given = bound ?? this.#modules.get(module);
    if (!(given ? offers(given, first.name) : await this.#folder?.has(module))) return undefined;
    return {
      operation,
      handler: async (input, call) => {
        const route = await this.#route(first, call);
        if (route?.operation !== operation) throw clientFault(`Unknown operation: ${shorten(operation, 200)}`);
        return route.handler!(input, call);
      },
    };
  }

  /** The name of the module that a request is for, and the module itself if a namespace or an action is bound to it. */
  #moduleOf(namespace: string, action: string): { module: string; bound?: object; byAction?: boolean } {
    if (this.#namespaces.has(namespace)) return { module: namespace, bound: this.#namespaces.get(namespace)! };
    if (this.#actions.has(action)) return { module: action, bound: this.#actions.get(action)!, byAction: true };
    return { module: pathOf(namespace) };
  }

  async #route({ name, namespace }: QName, context: ServerContext): Promise<Route | undefined> {
    const { action } = context;
    const { module, bound, byAction } = this.#moduleOf(namespace, action);
    const target = (bound ? [bound] : await this.#load(module)).find((candidate) => offers(candidate, name));
    if (!target) return undefined;

    const usual = ['', `${namespace}#${name}`, `${namespace}/${name}`, `${namespace.replace(/\/$/, '')}/${name}`];
    // A bound action opens its whole module, unless it names one method of it.
    const named = action.replace(/^.*[#/:]/s, '');
    const allowed = this.#allowAction
      ? await this.#allowAction({ namespace, operation: name, action }, context)
      : usual.includes(action) || (byAction && (named === name || !offers(target, named)));
    if (!allowed) {
      const [got, expected] = [action, usual[1]!].map((text) => JSON.stringify(shorten(text, 200)));
      throw clientFault(`The action ${got} does not go with the body, which is for ${expected}`);
    }
    // The caller chooses the object's class, so middleware must be told whose method will run.
    const remote = isClass(target) && target.remote !== undefined && inheritedMethod(target.prototype, name);
    const overrider = remote && (await this.#remote.overrider(parametersOf(context)[0]?.value, target, name, context));
    const operation = `${overrider || module}#${name}`;
    return { operation, handler: (_, call) => this.#run(target, name, pathOf(module), call) };
  }

  #exposed(given: Readonly<Record<string, object>> = {}, moduleOf = (key: string) => key): [string, object][] {
    const entries = Object.entries(given);
    for (const [key, target] of entries) {
      if (!isExposable(target) || target instanceof Promise) {
        const expected = 'an object of functions, an instance or a class';
        throw new ConfigurationError(`ModuleDispatcher: ${quote(key)} must be ${expected}, not ${quote(target)}.`);
      }
      this.#remote.register(target, pathOf(key), moduleOf(key));
    }
    return entries.map(([key, target]) => [moduleOf(key), target]);
  }

  async #load(path: string): Promise<readonly object[]> {
    const given = this.#modules.get(path);
    const targets = given ? [given] : ((await this.#folder?.load(path)) ?? []);
    for (const target of targets) this.#remote.register(target, path);
    return targets;
  }

  async #run(target: object, name: string, path: string, context: ServerContext): Promise<unknown> {
    const { trace } = context;
    const sent = parametersOf(context);
    if (sent.length > MOST_PARAMETERS)
      throw clientFault(`Expected at most ${MOST_PARAMETERS} parameters, got ${sent.length}`);
    const values = await this.#remote.revive(
      sent.map(({ value }) => value),
      context,
      trace,
    );
    const own = isClass(target) && values[0] instanceof target && inheritedMethod(target.prototype, name);
    const self = own ? (values.shift() as object) : undefined;
    // First, as the caller chooses how many parameters there are, and could else forge it.
    if (Reflect.get(target, 'withContext') === true) values.unshift(context);
    const result = await (self ? methodOf(self, name)!.apply(self, values) : this.#call(target, name, values));
    if (self && (self.constructor as Class).remote === 'value') {
      const value = await this.#remote.flatten(self, path, trace);
      addHeaders(context.responseHeaders, [
        new SoapHeader({ name: sent[0]!.name, namespace: NAMESPACES.perlObjects, value }),
      ]);
    }
    return this.#remote.flatten(result, path, trace);
  }

  #call(target: object, name: string, values: unknown[]): unknown {
    if (!isClass(target)) return methodOf(target, name)!.apply(target, values);
    const fixed = inheritedMethod(target, name);
    if (fixed) return fixed.apply(target, values);
    if (target.remote !== undefined) {
      if (name === 'new') return new target(...values);
      throw clientFault(`${name} takes a ${target.name} as its first parameter`);
    }
    if (!this.#instances.has(target)) this.#instances.set(target, new target());
    return inheritedMethod(target.prototype, name)!.apply(this.#instances.get(target), values);
  }
}

function parametersOf({ message, input }: ServerContext): Parameter[] {
  return message!.parameters?.() ?? Object.entries(input as object).map(([name, value]) => ({ name, value }));
}

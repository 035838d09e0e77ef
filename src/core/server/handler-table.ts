import { isClassSyntax } from '../../support/classes.js';
import { ConfigurationError } from '../../support/errors.js';
import { quote, shorten } from '../../support/quote.js';
import { suggestName } from '../../support/suggest.js';
import type { Contract } from '../../wsdl/contract.js';
import type { Operation } from '../../wsdl/model.js';
import { Scope } from '../compose/scope.js';
import { isProvider, Tokens } from '../compose/tokens.js';
import { attachmentsIn } from '../message/attachment-values.js';
import { stateOf } from '../message/call-state.js';
import { SoapFault } from '../message/fault.js';
import type { Handler } from '../plugins/dispatcher.js';

type Methods = Record<string, Handler>;

const isClass = (value: unknown): value is { prototype: object; perRequest?: boolean } =>
  typeof value === 'function' && (isClassSyntax(value) || methodNames(value.prototype).length > 0);

/** The methods of an object's classes, without what every object has. */
function methodNames(prototype: unknown): string[] {
  if (typeof prototype !== 'object' || prototype === null || prototype === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([name, { value }]) => name !== 'constructor' && typeof value === 'function')
    .map(([name]) => name);
  return [...own, ...methodNames(Object.getPrototypeOf(prototype))];
}

export const notImplemented = (operation: string): SoapFault =>
  new SoapFault({ message: `The operation ${shorten(operation)} is not implemented` });

/** A handler that makes an instance of the class for each call. */
const inOwnScope =
  (parent: Scope, type: unknown, name: string): Handler =>
  async (input, context) => {
    const scope = new Scope(parent);
    scope.container.registerInstance(Tokens.context, context);
    // The call may end first, as time runs out; or later, as attachments are still to be read.
    const state = stateOf(context);
    if (state) (state.scopes ??= []).push(scope);
    let attaches = false;
    try {
      const instance = scope.make('handlers', type) as Methods;
      if (typeof instance[name] !== 'function') throw notImplemented(name);
      const value: unknown = await instance[name](input, context);
      attaches = state !== undefined && attachmentsIn(value, context.responseAttachments).length > 0;
      return value;
    } finally {
      if (!attaches) await scope.dispose();
    }
  };

/** The `handlers` option, resolved and checked against the contract. */
export class HandlerTable {
  readonly #byName = new Map<string, Handler>();
  readonly #fallback: Handler | undefined;
  /** For a perRequest class, whose fields cannot be known before a call makes an instance. */
  #scoped: ((name: string) => Handler) | undefined;
  readonly #contract: Contract<unknown> | undefined;

  /** For each class: its methods that name no operation, and whether any other does. */
  readonly #strays: { names: readonly string[]; handlesNothing: boolean }[] = [];

  constructor(given: unknown, contract: Contract<unknown> | undefined, scope: Scope) {
    this.#contract = contract;
    if (typeof given === 'function' && !isClass(given)) this.#fallback = given as Handler;
    else for (const source of Array.isArray(given) ? given : [given ?? {}]) this.#add(source, scope);
    this.#refuseMisspeltMethods();
  }

  has(name: string): boolean {
    return this.#fallback !== undefined || this.#byName.has(name);
  }

  find(name: string, definition: Operation | undefined): Handler | undefined {
    const overload = definition && this.#byName.get(definition.input.name);
    if (overload && this.#contract!.find(definition.input.name).includes(definition)) return overload;
    return this.#byName.get(name) ?? this.#fallback ?? (definition && this.#scoped?.(name));
  }

  #add(given: unknown, scope: Scope): void {
    const type = isProvider(given) && 'useClass' in given ? given.useClass : given;
    if (isClass(type) && type.perRequest) {
      const scoped = (name: string): Handler => inOwnScope(scope, type, name);
      this.#scoped ??= scoped;
      return this.#addMethods(methodNames(type.prototype), scoped);
    }
    const object = isClass(given) || isProvider(given) ? scope.make('handlers', given) : given;
    if (object !== given && (object as { constructor?: { perRequest?: boolean } })?.constructor?.perRequest) {
      throw new ConfigurationError(
        'A provider makes its handlers once. Pass a perRequest class itself, or { useClass }.',
      );
    }
    const before = this.#byName.size;
    this.#addObject(object);
    const meant = isClass(type) || Object.values(object as object).some((value) => value !== undefined);
    if (!meant || this.#byName.size > before) return;
    this.#refuseMisspeltMethods();
    throw new ConfigurationError(
      `"handlers" holds no handler. Each is a function under its operation's name, neither nested nor static.`,
    );
  }

  #set(name: string, handler: Handler): void {
    if (this.#byName.has(name)) throw new ConfigurationError(`Two of the "handlers" have ${quote(name)}. Keep one.`);
    this.#byName.set(name, handler);
  }

  #addObject(object: unknown): void {
    if (typeof object !== 'object' || object === null || Array.isArray(object) || object instanceof Promise) {
      throw new ConfigurationError(`"handlers" must be an object of functions, or a class; got ${quote(object)}.`);
    }
    const methods = object as Methods;
    const bind = (name: string): Handler => methods[name]!.bind(object);
    const own = Object.keys(object).filter((name) => methods[name] !== undefined);
    const functions = own.filter((name) => typeof methods[name] === 'function');
    const isOperation = (name: string): boolean => Boolean(this.#contract?.find(name).length);
    const mismatch = own.find((name) => !functions.includes(name) && isOperation(name));
    if (mismatch) throw new ConfigurationError(`The handler ${quote(mismatch)} must be a function.`);

    const prototype: unknown = Object.getPrototypeOf(object);
    if (prototype !== null && prototype !== Object.prototype) {
      // An instance's fields may be injected functions, so only a contract can make handlers of them.
      return this.#addMethods([...methodNames(prototype), ...functions.filter(isOperation)], bind);
    }
    for (const name of functions) {
      if (this.#contract && !isOperation(name)) throw this.#unknown(name);
      this.#set(name, bind(name));
    }
  }

  #addMethods(names: readonly string[], bind: (name: string) => Handler): void {
    const contract = this.#contract;
    const isHandler = (name: string): boolean => (contract ? contract.find(name).length > 0 : !name.startsWith('_'));
    for (const name of new Set(names.filter(isHandler))) this.#set(name, bind(name));
    if (!contract) return;
    const strays = names.filter((name) => !isHandler(name) && !name.startsWith('_'));
    this.#strays.push({ names: strays, handlesNothing: !names.some(isHandler) });
  }

  /** A class may have methods of its own; only one that looks like a missing handler is an error. */
  #refuseMisspeltMethods(): void {
    const unhandled = (this.#contract?.operations ?? [])
      .map(({ name }) => name)
      .filter((name) => !this.#byName.has(name));
    for (const { names, handlesNothing } of this.#strays) {
      const stray = names.find((name) => handlesNothing || suggestName(name, unhandled, 2));
      if (stray) throw this.#unknown(stray);
    }
  }

  #unknown(name: string): ConfigurationError {
    const names = [...new Set(this.#contract!.operations.map((operation) => operation.name))];
    const hint =
      suggestName(name, names) || ` It has: ${names.slice(0, 20).join(', ')}${names.length > 20 ? ', …' : '.'}`;
    return new ConfigurationError(`The handler ${quote(name)} names no operation of the contract.${hint}`);
  }
}

import type { DependencyContainer } from 'tsyringe';
import { isClassSyntax } from '../../support/classes.js';
import { ConfigurationError } from '../../support/errors.js';
import { quote, shorten } from '../../support/quote.js';
import { suggestName } from '../../support/suggest.js';
import type { Contract } from '../../wsdl/contract.js';
import type { Operation } from '../../wsdl/model.js';
import type { OperationTypes, ServiceTypes, UntypedService } from '../../wsdl/typing.js';
import type { XmlElement } from '../../xml/element.js';
import { type Composer, instantiate, isProvider, Tokens } from '../compose/container.js';
import type { SoapHeader, SoapValues } from '../message/data.js';
import { SoapFault } from '../message/fault.js';
import type { ServerContext } from '../plugins/context.js';
import type { Handler } from '../plugins/dispatcher.js';

/** Any header can be sent or read by its `{namespace}name`. */
type UndeclaredHeaders = { [name: `{${string}}${string}`]: unknown };

type Block = SoapHeader | XmlElement;

export type ReceivedHeaders<Read> = { [Key in keyof Read]: Read[Key] } & UndeclaredHeaders;

export type SentHeaders<Write> = {
  -readonly [Key in keyof Write]?: Write[Key] | Block | readonly Block[];
} & UndeclaredHeaders;

/** The context of a handler, with the input and the headers of its operation typed. */
export interface HandlerContext<Types extends OperationTypes> extends Omit<
  ServerContext,
  'input' | 'headers' | 'responseHeaders'
> {
  input: Types['input']['read'];
  readonly headers: ReceivedHeaders<Types['headers']['read']>;
  readonly responseHeaders: SentHeaders<Types['responseHeaders']['write']>;
}

/** A handler may return nothing where nothing in the response is required. */
type Result<Write> = Write | SoapValues | (Record<never, never> extends Write ? void : never);

/** Unlike a `Handler`, it may not annotate its input more narrowly than the contract does. */
type TypedHandler<Types extends OperationTypes> = (
  input: Types['input']['read'],
  context: HandlerContext<Types>,
) => Result<Types['output']['write']> | Promise<Result<Types['output']['write']>>;

/** Handlers by operation name. */
export type Handlers<Service extends ServiceTypes<Service> = UntypedService> = {
  [Name in keyof Service]?: string extends Name
    ? Handler<Service[Name]['input']['read'], Service[Name]['output']['write'] | SoapValues>
    : TypedHandler<Service[Name]>;
};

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
  (container: DependencyContainer, type: unknown, name: string): Handler =>
  async (input, context) => {
    const scope = container.createChildContainer();
    scope.registerInstance(Tokens.context, context);
    try {
      const instance = instantiate(scope, 'handlers', type) as Methods;
      if (typeof instance[name] !== 'function') throw notImplemented(name);
      return await instance[name](input, context);
    } finally {
      await scope.dispose();
    }
  };

/** The `handlers` option, resolved and checked against the contract. */
export class HandlerTable {
  readonly #byName = new Map<string, Handler>();
  readonly #fallback: Handler | undefined;
  /** For a perRequest class, whose fields cannot be known before a call makes an instance. */
  readonly #scoped: ((name: string) => Handler) | undefined;
  readonly #contract: Contract<unknown> | undefined;

  constructor(given: unknown, contract: Contract<unknown> | undefined, composer: Composer) {
    this.#contract = contract;
    const type = isProvider(given) && 'useClass' in given ? given.useClass : given;
    if (typeof given === 'function' && !isClass(given)) this.#fallback = given as Handler;
    else if (isClass(type) && type.perRequest) {
      const { container } = composer;
      this.#scoped = (name) => inOwnScope(container, type, name);
      this.#addMethods(methodNames(type.prototype), this.#scoped);
    } else {
      const object = composer.make('handlers', given ?? {});
      if (object !== given && (object as { constructor?: { perRequest?: boolean } })?.constructor?.perRequest) {
        throw new ConfigurationError(
          'A provider makes its handlers once. Pass a perRequest class itself, or { useClass }.',
        );
      }
      this.#addObject(object);
      const meant = isClass(type) || Object.values(object as object).some((value) => value !== undefined);
      if (meant && this.#byName.size === 0) {
        throw new ConfigurationError(
          `"handlers" holds no handler. Each is a function under its operation's name, neither nested nor static.`,
        );
      }
    }
  }

  has(name: string): boolean {
    return this.#fallback !== undefined || this.#byName.has(name);
  }

  find(name: string, definition: Operation | undefined): Handler | undefined {
    const overload = definition && this.#byName.get(definition.input.name);
    if (overload && this.#contract!.find(definition.input.name).includes(definition)) return overload;
    return this.#byName.get(name) ?? this.#fallback ?? (definition && this.#scoped?.(name));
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
      this.#byName.set(name, bind(name));
    }
  }

  /** A class may have methods of its own; only one that looks like a missing handler is an error. */
  #addMethods(names: readonly string[], bind: (name: string) => Handler): void {
    const contract = this.#contract;
    const isHandler = (name: string): boolean => (contract ? contract.find(name).length > 0 : !name.startsWith('_'));
    for (const name of names.filter(isHandler)) this.#byName.set(name, bind(name));
    const unhandled = (contract?.operations ?? []).map(({ name }) => name).filter((name) => !this.#byName.has(name));
    const stray = names.find(
      (name) =>
        contract &&
        !isHandler(name) &&
        !name.startsWith('_') &&
        (this.#byName.size === 0 || suggestName(name, unhandled, 2)),
    );
    if (stray) throw this.#unknown(stray);
  }

  #unknown(name: string): ConfigurationError {
    const names = [...new Set(this.#contract!.operations.map((operation) => operation.name))];
    const hint =
      suggestName(name, names) || ` It has: ${names.slice(0, 20).join(', ')}${names.length > 20 ? ', …' : '.'}`;
    return new ConfigurationError(`The handler ${quote(name)} names no operation of the contract.${hint}`);
  }
}

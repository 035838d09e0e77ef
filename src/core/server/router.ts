import { type Awaitable, isPromise } from '../../support/promises.js';
import { shorten } from '../../support/quote.js';
import type { Contract } from '../../wsdl/contract.js';
import type { Operation } from '../../wsdl/model.js';
import { formatName, type QName, sameName } from '../../xml/names.js';
import { SoapFault } from '../message/fault.js';
import { requireUnderstood } from '../message/headers.js';
import type { Message } from '../message/message.js';
import { nameParts } from '../message/mime-binding.js';
import { RPC_NS } from '../message/soap.js';
import type { Settings } from '../plugins/context.js';
import type { Dispatcher, Route } from '../plugins/dispatcher.js';
import type { HandlerTable } from './handler-table.js';
import type { ServerCall } from './server-call.js';

/** Finds a request's operation and handler, and checks that its mandatory headers are understood. */
export class Router {
  readonly #contract: Contract<unknown> | undefined;
  readonly #dispatchers: readonly Dispatcher[];
  readonly #handlers: HandlerTable;
  readonly #understood: ReadonlySet<string>;
  #declaredHeaders: ReadonlySet<string> | undefined;

  constructor(
    { contract }: Settings,
    dispatchers: readonly Dispatcher[],
    handlers: HandlerTable,
    understood: readonly string[],
  ) {
    this.#contract = contract;
    this.#dispatchers = dispatchers;
    this.#handlers = handlers;
    this.#understood = new Set(understood);
  }

  /** Before dispatch, the headers of any operation count as understood. After it, only those of the request's own. */
  checkHeaders(call: ServerCall): void {
    if (!call.message!.headers?.some((block) => block.mustUnderstand)) return;
    const declared = call.operation
      ? headerNames(call.definition ? [call.definition] : [])
      : (this.#declaredHeaders ??= headerNames(this.#contract?.operations ?? []));
    const understood = (name: QName): boolean =>
      this.#understood.has(formatName(name)) || declared.has(formatName(name));
    requireUnderstood(call.blocks, understood, call.version);
  }

  /** Asks the dispatchers in turn, from the one at `index` on. */
  dispatch(call: ServerCall, index = 0): Awaitable<void> {
    const dispatcher = this.#dispatchers[index];
    if (!dispatcher) throw unknownOperation(call.message!, call);
    if (index === 0) call.trace?.('trace', 'dispatch');
    const route = dispatcher.dispatch(call.message!, call);
    return isPromise(route) ? route.then((found) => this.#take(found, call, index)) : this.#take(route, call, index);
  }

  #take(route: Route | undefined, call: ServerCall, index: number): Awaitable<void> {
    if (call.expired) return undefined;
    return route ? this.#follow(route, call) : this.dispatch(call, index + 1);
  }

  #follow({ operation, handler }: Route, call: ServerCall): void {
    const definition = typeof operation === 'string' ? this.#definitionOf(operation, call) : operation;
    const name = definition?.name ?? operation;
    if (typeof name !== 'string' || name === '') {
      throw new TypeError('A dispatcher must return { operation, handler? } or undefined');
    }
    call.definition = definition;
    call.operation = name;
    nameParts(definition?.input, call.attachments);
    call.handler = handler ?? this.#handlers.find(name, definition);
    call.trace?.('dispatch', name);
  }

  #definitionOf(name: string, { version, message }: ServerCall): Operation | undefined {
    const all = this.#contract?.find(name) ?? [];
    const [first] = message!.body;
    const fits = ({ input }: Operation): boolean =>
      first && input.body[0] ? sameName(input.body[0].element, first) : false;
    const own = all.filter((operation) => operation.version === version);
    return own.find(fits) ?? own[0] ?? all[0];
  }
}

const headerNames = (operations: readonly Operation[]): Set<string> =>
  new Set(operations.flatMap(({ input }) => input.headers.map(({ element }) => formatName(element))));

function unknownOperation({ body, use }: Message, { action, settings, version }: ServerCall): SoapFault {
  const [first] = body;
  const names = body.slice(0, 3).map((part) => `<${shorten(formatName(part), 200)}>`);
  const near = settings.contract?.operations
    .map(({ input }) => input.body[0]?.element)
    .find((element) => first && element?.name === first.name && element.namespace !== first.namespace);
  const rpc = settings.contract?.operations.some(({ style }) => style === 'rpc') ?? use === 'encoded';
  return new SoapFault({
    code: 'Client',
    subcodes: version === '1.2' && rpc && first ? [`{${RPC_NS}}ProcedureNotPresent`] : [],
    message:
      `Unknown operation: none takes ${first ? names.join(', ') : 'an empty Body'}` +
      (action ? ` with the action ${JSON.stringify(shorten(action, 200))}` : '') +
      (near ? `. Did you mean <${formatName(near)}>?` : ''),
  });
}

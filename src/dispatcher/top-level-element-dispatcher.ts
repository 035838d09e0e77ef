import { checkAction, formatName, operationsByBody } from '../plugin.js';
import type { Dispatcher, Message, Operation, Route, ServerContext, Settings } from '../public.js';
import { checkOptions } from '../support/options.js';
import { actionOf, checkTargets, findAmbiguities, soleRoute } from './ambiguity.js';

/** The options of `TopLevelElementDispatcher`. */
export interface TopLevelElementDispatcherOptions {
  /** Operation names by `{namespace}name`, or by a bare name for any namespace. With it, no other element is taken. */
  elements?: Readonly<Record<string, string>>;
}

/**
 * Dispatches by the name of the body's first element: with its namespace if that is known, else without. With no
 * contract and no `elements`, the name is that of the handler.
 */
export class TopLevelElementDispatcher implements Dispatcher {
  readonly #elements: ReadonlyMap<string, string> | undefined;
  readonly #handlers = new WeakMap<Settings, (operation: string) => boolean>();

  constructor(options: TopLevelElementDispatcherOptions = {}) {
    checkOptions('TopLevelElementDispatcher', options, ['elements']);
    this.#elements = options.elements && new Map(Object.entries(options.elements));
  }

  prepare(settings: Settings, handled: (operation: string) => boolean): string[] {
    this.#handlers.set(settings, handled);
    checkTargets('TopLevelElementDispatcher', this.#elements?.values() ?? [], settings);
    const keyOf = (operation: Operation): string | undefined =>
      operation.input.body[0] && `${formatName(operation.input.body[0].element)} ${actionOf(operation)}`;
    return this.#elements ? [] : findAmbiguities(settings, handled, keyOf, 'first element and the same action');
  }

  dispatch(message: Message, context: ServerContext): Route | undefined {
    const [first] = message.body;
    if (!first) return undefined;
    const { settings, action, version } = context;
    const { contract } = settings;
    if (contract && !this.#elements) {
      const known = operationsByBody(message, context);
      const isNamesake = (one: Operation) => one.version === version && one.input.body[0]?.element.name === first.name;
      return soleRoute(checkAction(known.length > 0 ? known : contract.operations.filter(isNamesake), context));
    }

    const handled = this.#handlers.get(settings);
    const operation = this.#elements
      ? (this.#elements.get(formatName(first)) ?? this.#elements.get(first.name))
      : first.name;
    if (operation === undefined || (!this.#elements && handled?.(operation) === false)) return undefined;
    // With no contract, an action of the usual forms `uri#name` and `uri/name` can still name a handler.
    const tail = action.replace(/^.*[#/:]/s, '');
    const guessed = !contract && tail !== first.name && handled?.(tail) && !handled('') ? [tail] : undefined;
    return { operation: checkAction(operation, context, guessed) };
  }
}

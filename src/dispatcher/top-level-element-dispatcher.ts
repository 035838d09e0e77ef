import { actionConflict, bodyIndex, formatName, narrowByAction, operationsByAction } from '../plugin.js';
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

  dispatch({ body: [first] }: Message, context: ServerContext): Route | undefined {
    if (!first) return undefined;
    const { settings, action, version } = context;
    const { contract } = settings;
    if (contract && !this.#elements) {
      const index = bodyIndex(contract, version);
      const candidates = index.find(first)?.leading ?? index.named(first.name).flatMap(({ leading }) => leading);
      return soleRoute(narrowByAction(candidates, context));
    }

    const handled = this.#handlers.get(settings);
    const operation = this.#elements
      ? (this.#elements.get(formatName(first)) ?? this.#elements.get(first.name))
      : first.name;
    if (operation === undefined || (!this.#elements && handled?.(operation) === false)) return undefined;
    // With no contract, an action of the usual forms `uri#name` and `uri/name` can still name a handler.
    const tail = action.replace(/^.*[#/:]/s, '');
    const guessed = !contract && tail !== first.name && handled?.(tail) && !handled('') ? [tail] : undefined;
    const named = operationsByAction(context)?.map(({ name }) => name) ?? guessed;
    if (named && !named.includes(operation)) throw actionConflict(action, named[0]!, operation);
    return { operation };
  }
}

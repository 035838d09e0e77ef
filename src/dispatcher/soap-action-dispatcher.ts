import { checkAction, operationsByAction, operationsByBody } from '../plugin.js';
import type { Dispatcher, Message, Route, ServerContext, Settings } from '../public.js';
import { ConfigurationError } from '../support/errors.js';
import { checkOptions } from '../support/options.js';
import { actionOf, checkTargets, findAmbiguities, soleRoute } from './ambiguity.js';

/** The options of `SoapActionDispatcher`. */
export interface SoapActionDispatcherOptions {
  /** Operation names by action. They come before the contract's own actions. */
  actions?: Readonly<Record<string, string>>;
}

/**
 * Dispatches by the SOAPAction header, or SOAP 1.2's `action` parameter.
 *
 * @example
 * createServer({ contract, handlers, dispatcher: new SoapActionDispatcher({ actions: { 'urn:old#get': 'GetOrder' } }) });
 */
export class SoapActionDispatcher implements Dispatcher {
  readonly #actions: ReadonlyMap<string, string>;

  constructor(options: SoapActionDispatcherOptions = {}) {
    checkOptions('SoapActionDispatcher', options, ['actions']);
    this.#actions = new Map(Object.entries(options.actions ?? {}));
  }

  prepare(settings: Settings, handled: (operation: string) => boolean): string[] {
    if (!settings.contract && this.#actions.size === 0) {
      throw new ConfigurationError('SoapActionDispatcher needs a "contract", or its own { actions }.');
    }
    checkTargets('SoapActionDispatcher', this.#actions.values(), settings);
    const mapped = new Set(this.#actions.values());
    return findAmbiguities(
      settings,
      handled,
      (operation) =>
        mapped.has(operation.name) || this.#actions.has(actionOf(operation)) ? undefined : actionOf(operation),
      'action',
    );
  }

  dispatch(message: Message, context: ServerContext): Route | undefined {
    const { action, settings } = context;
    const mapped = this.#actions.get(action);
    const byBody = operationsByBody(message, context);
    const byContract = operationsByAction(context);
    if (mapped === undefined && !byContract) return undefined;

    if (!settings.contract) {
      const name = message.body[0]?.name ?? mapped!;
      if ([...this.#actions.values()].includes(name)) checkAction(name, context, [mapped!]);
      return { operation: mapped! };
    }
    const named = mapped === undefined ? byContract! : settings.contract.find(mapped);
    const agreed = checkAction(byBody, context, named);
    if (mapped !== undefined) return { operation: agreed.length === 1 ? agreed[0]! : mapped };
    return soleRoute(named);
  }
}

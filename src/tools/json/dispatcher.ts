import {
  ConfigurationError,
  type Contract,
  type Dispatcher,
  type Message,
  type Operation,
  type Route,
  type ServerContext,
  type Settings,
  SoapFault,
} from '../../index.js';
import { checkOptions } from '../../plugin.js';
import { uniqueName } from '../outline/outline.js';

/** The options of `PathDispatcher`. */
export interface PathDispatcherOptions {
  /** The path before the operation's name, such as `/api`. By default there is none. */
  base?: string | undefined;
}

const known = new WeakMap<Contract<unknown>, ReadonlyMap<string, Operation>>();

/** The operations by their names in a path. Where ports share a name, the first has it, as it does for a client. */
export function operationsOf(contract: Contract<unknown>): ReadonlyMap<string, Operation> {
  if (!known.has(contract)) {
    const names = contract.operations.map((operation) => uniqueName(contract, operation));
    known.set(contract, new Map(names.map((name) => [name, contract.operation(name)])));
  }
  return known.get(contract)!;
}

/** The base with a slash at each end. */
export function prefixOf(owner: string, base: unknown = '/'): string {
  if (typeof base === 'string' && /^\/(?!\/)[^?#]*$/.test(base)) {
    return new URL(base, 'http://localhost').pathname.replace(/\/?$/, '/');
  }
  throw new ConfigurationError(`${owner}: "base" must be a path that starts with "/", such as "/api".`);
}

/** What follows the prefix in the URL's path. */
export function nameIn(url: string | URL, prefix: string): string | undefined {
  try {
    const { pathname } = new URL(url, 'http://localhost');
    return pathname.startsWith(prefix) ? decodeURIComponent(pathname.slice(prefix.length)) : undefined;
  } catch {
    return undefined;
  }
}

export const notFound = (prefix: string): SoapFault =>
  new SoapFault({
    code: 'Client',
    message: `There is no operation at this path. Send a POST to ${prefix}<Operation>`,
    status: 404,
  });

/**
 * Chooses the operation by the URL: `POST /GetOrder`. Any other path is a 404, so in a list of dispatchers it goes last.
 *
 * @example
 * createServer({ contract, handlers, dispatcher: new PathDispatcher({ base: '/api' }) });
 */
export class PathDispatcher implements Dispatcher {
  readonly #prefix: string;

  constructor(options: PathDispatcherOptions = {}) {
    checkOptions('PathDispatcher', options, ['base']);
    this.#prefix = prefixOf('PathDispatcher', options.base);
  }

  prepare({ contract }: Settings): undefined {
    if (!contract) throw new ConfigurationError('PathDispatcher needs a "contract".');
  }

  dispatch(_message: Message, { request, settings }: ServerContext): Route {
    const name = nameIn(request.url ?? '/', this.#prefix);
    const [operation] = settings.contract?.find(name ?? '') ?? [];
    if (!operation) throw notFound(this.#prefix);
    return { operation };
  }
}

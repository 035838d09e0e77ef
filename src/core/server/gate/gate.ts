// Refuses a caller with no credentials as early as a server's middleware allows. The members' own `around` hooks would
// refuse the same callers, but only after the body was read and dispatched.
import { SoapFault } from '../../message/fault.js';
import type { ServerContext } from '../../plugins/context.js';
import type { Dispatcher } from '../../plugins/dispatcher.js';
import type { Middleware, MiddlewareHooks } from '../../plugins/middleware.js';
import { isIdentified, lacksCredentials, memberOf } from './gate-members.js';

type Hooks = MiddlewareHooks<ServerContext>;

/** What a server adds to its stages so that strangers cause no work and learn nothing. */
export interface Gate {
  /** The middleware that the gate was made for, followed by its own. */
  readonly middleware: readonly Middleware<ServerContext>[];
  /** Wraps the dispatchers, so that a stranger gets the same answer whether an operation exists or not. */
  guard(dispatchers: readonly Dispatcher[]): readonly Dispatcher[];
}

/** A fault that says that no operation fits the request. One with a status of its own is a deliberate answer. */
const isMismatch = (error: unknown): boolean =>
  error instanceof SoapFault && error.code === 'Client' && error.status === undefined;

export function createGate(middleware: readonly Middleware<ServerContext>[]): Gate {
  const steps = middleware.map((step): Hooks => (typeof step === 'function' ? { around: step } : (step ?? {})));
  const authorizers = steps.filter((step) => memberOf(step)?.open);
  const decider = authorizers[0] ?? steps.find(memberOf);
  if (!decider) return { middleware, guard: (dispatchers) => dispatchers };
  const { anonymousFault } = memberOf(decider)!;

  // Middleware that the gate does not know may name a principal, or answer a call itself, so it must get its turn.
  const unknown = (step: Hooks): boolean => step.grantsAccess !== false;
  const waitsForCall = steps
    .slice(0, steps.indexOf(decider))
    .some((step) => step.around && unknown(step) && !memberOf(step));
  const waitsForMessage = steps.some(
    (step) => step.receive && unknown(step) && step.receive !== memberOf(step)?.passiveReceive,
  );
  const hasOpenOperations = authorizers.length > 0 && authorizers.every((step) => memberOf(step)!.open!.size > 0);

  function requireCredentials(context: ServerContext): void {
    if (!isIdentified(context)) throw anonymousFault(context);
  }
  const own: Hooks = waitsForMessage
    ? { receive: (_message, context) => requireCredentials(context) }
    : { admit: requireCredentials };

  const guarded = (dispatcher: Dispatcher, isLast: boolean): Dispatcher => ({
    dispatch(message, context) {
      if (context.principal) return dispatcher.dispatch(message, context);
      return (async () => dispatcher.dispatch(message, context))().then(
        (route) => {
          const refused = route ? !waitsForCall && lacksCredentials(route.operation, context) : isLast;
          if (refused) requireCredentials(context);
          return route;
        },
        (error: unknown) => {
          throw isMismatch(error) ? anonymousFault(context) : error;
        },
      );
    },
  });

  return {
    middleware: waitsForCall || hasOpenOperations ? middleware : [...middleware, own],
    guard: (dispatchers) => dispatchers.map((dispatcher, i) => guarded(dispatcher, i === dispatchers.length - 1)),
  };
}

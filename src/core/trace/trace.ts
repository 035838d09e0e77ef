import { ConfigurationError } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import { quote } from '../../support/quote.js';
import { suggestName } from '../../support/suggest.js';
import { showMasked } from './mask.js';

const SIGNALS = [
  'transport',
  'dispatch',
  'parameters',
  'result',
  'headers',
  'method',
  'freeform',
  'fault',
  'objects',
  'trace',
  'debug',
] as const;

/** What can be traced. */
export type TraceSignal = (typeof SIGNALS)[number];

/** One thing that happened. Credentials in `text` are masked. */
export interface TraceEvent {
  readonly signal: TraceSignal;
  readonly side: 'server' | 'client';
  readonly text: string;
}

type Listener = (event: TraceEvent) => unknown;

/** Signals for stderr, as `['all', '-result']`; or, by signal, a callback, `true` for stderr or `false` for nothing. */
export type TraceOptions =
  | readonly (TraceSignal | 'all' | `-${TraceSignal | 'all'}`)[]
  | Readonly<Partial<Record<TraceSignal | 'all', Listener | boolean>>>;

/** Traces some values. They are masked and formatted only if the signal is on. */
export type Tracer = (signal: TraceSignal, ...values: unknown[]) => void;

const toStderr: Listener = ({ signal, side, text }) => process.stderr.write(`soapwright ${side} ${signal}: ${text}\n`);

/** `undefined` if nothing is traced, so that `trace?.(...)` does not even compute its arguments. */
export function createTracer(
  side: TraceEvent['side'],
  options: TraceOptions | undefined,
  report: (error: unknown) => void,
): Tracer | undefined {
  const chosen = options ?? process.env.SOAPWRIGHT_TRACE?.match(/[^\s,]+/g) ?? [];
  if (typeof chosen !== 'object' || (Array.isArray(chosen) && chosen.some((name) => typeof name !== 'string')))
    throw new ConfigurationError('"trace" must be a list of signals, as ["all"], or an object.');
  const entries: [string, Listener | boolean | undefined][] = Array.isArray(chosen)
    ? chosen.map((name: string) => [name.replace(/^[+-]/, ''), !name.startsWith('-')])
    : Object.entries(chosen as Record<string, Listener>).sort(([a], [b]) => Number(b === 'all') - Number(a === 'all'));
  const listeners = new Map<string, Listener>();
  for (const [name, listener] of entries) {
    if (name !== 'all' && !SIGNALS.includes(name as TraceSignal)) {
      const hint = suggestName(name, SIGNALS) || ` The signals are: all, ${SIGNALS.join(', ')}.`;
      throw new ConfigurationError(
        `There is no trace signal ${quote(name)}${options ? '' : ' (in SOAPWRIGHT_TRACE)'}.${hint}`,
      );
    }
    if (listener && listener !== true && typeof listener !== 'function')
      throw new ConfigurationError(`trace.${name} must be a function, true or false, not ${quote(listener)}.`);
    for (const signal of name === 'all' ? SIGNALS : [name]) {
      if (listener) listeners.set(signal, listener === true ? toStderr : listener);
      else listeners.delete(signal);
    }
  }
  if (listeners.size === 0) return undefined;
  return (signal, ...values) => {
    try {
      const outcome = listeners.get(signal)?.({ signal, side, text: values.map(showMasked).join(' ') });
      if (isPromise(outcome)) outcome.then(undefined, report);
    } catch (error) {
      report(error);
    }
  };
}

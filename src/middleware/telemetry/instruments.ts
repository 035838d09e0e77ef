import type { Attributes, Histogram, Meter, UpDownCounter } from '@opentelemetry/api';
import type { CallContext } from '../../public.js';

type Side = CallContext['side'];

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];
/** Each value of an attribute is a time series, so the other side must not be able to invent them without end. */
const MOST_VALUES = 100;

const bounded = (seen: Set<string>, value: string): string =>
  seen.has(value) || (seen.size < MOST_VALUES && seen.add(value)) ? value : '_OTHER';

/** The metrics of calls. */
export class Instruments {
  readonly #methods = new Set<string>();
  readonly #failures = new Set<string>();
  #meter: Meter | undefined;
  #bySide: Partial<Record<Side, { duration: Histogram; active: UpDownCounter }>> = {};
  readonly #currentMeter: () => Meter;

  /** The meter is asked for at each call, as an SDK may be registered after the middleware is made. */
  constructor(currentMeter: () => Meter) {
    this.#currentMeter = currentMeter;
  }

  /** Counts a call as active, and gives what records its end. */
  start(side: Side, known: Attributes): (attributes: Attributes) => void {
    const meter = this.#currentMeter();
    if (meter !== this.#meter) [this.#meter, this.#bySide] = [meter, {}];
    const { duration, active } = (this.#bySide[side] ??= {
      duration: meter.createHistogram(`rpc.${side}.call.duration`, {
        description: 'How long calls take',
        unit: 's',
        advice: { explicitBucketBoundaries: SECONDS },
      }),
      active: meter.createUpDownCounter(`soap.${side}.active_calls`, {
        description: 'Calls under way',
        unit: '{call}',
      }),
    });
    const started = performance.now();
    active.add(1, known);
    return (attributes) => {
      active.add(-1, known);
      duration.record((performance.now() - started) / 1000, attributes);
    };
  }

  methodOf({ operation, definition, settings: { contract } }: CallContext): string {
    if (definition) return contract?.name ? `${contract.name}/${operation}` : operation;
    return operation ? bounded(this.#methods, operation) : '_OTHER';
  }

  boundedFailure(failure: string): string {
    return bounded(this.#failures, failure);
  }
}

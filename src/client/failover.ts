import { TransportError } from '../core/http/transport-error.js';
import { SoapFault } from '../core/message/fault.js';
import { ConfigurationError, SoapwrightError } from '../support/errors.js';
import { loginOf } from '../support/login.js';
import { quote } from '../support/quote.js';
import { maskUrls } from '../support/secrets.js';
import type { CallOptions, Reply } from './api.js';
import { type CallPlan, ClientCall, type Outcome } from './client-call.js';
import { withinTime } from './connection/deadline.js';
import { CallReply } from './reply.js';
import type { Target } from './targets.js';

/** A login is put in its escaped form, as only that can be found and masked in a text. */
const addressOf = (endpoint: string | URL): string => (loginOf(endpoint) ? new URL(endpoint).href : String(endpoint));

/** Tries a call at each of its endpoints in turn, and remembers the one that works. */
export class Failover {
  working: string | undefined;
  readonly #attempt: (call: ClientCall) => unknown;
  readonly #signal: AbortSignal | undefined;
  readonly #needsEndpoint: boolean;

  constructor(attempt: (call: ClientCall) => unknown, signal: AbortSignal | undefined, needsEndpoint: boolean) {
    this.#attempt = attempt;
    this.#signal = signal;
    this.#needsEndpoint = needsEndpoint;
  }

  /** Each attempt is added to `attempts`. */
  async run(plan: CallPlan, target: Target, attempts: ClientCall[]): Promise<Reply> {
    const { onFault, timeout, signal } = plan.options;
    const endpoints = this.#endpoints(target, plan.options);
    const failures: TransportError[] = [];
    for (const [position, endpoint] of endpoints.entries()) {
      plan.trace?.('debug', `calling ${plan.operation} at ${endpoint}`);
      let call: ClientCall | undefined;
      try {
        const value = await withinTime(endpoint, timeout, [signal, this.#signal], (controller) => {
          attempts.push((call = new ClientCall(plan, endpoint, controller)));
          for (const warning of plan.warnings) call.warn(plan.operation, warning);
          return this.#attempt(call);
        });
        if (endpoints.length > 1) this.working = endpoint;
        return new CallReply(value, call!.end({ value }), plan);
      } catch (error) {
        const outcome = call?.end();
        await outcome?.dispose().catch(() => undefined);
        if (outcome && plan.options.keepXml)
          keepXmlIn(error, { xml: outcome.xml ?? call!.xml, requestXml: outcome.requestXml });
        if (error instanceof SoapFault && outcome) {
          if (endpoints.length > 1) this.working = endpoint;
          const instead = await onFault?.(error, call!);
          if (instead !== undefined) return new CallReply(instead, outcome, plan);
        }
        if (!(error instanceof TransportError)) throw error;
        failures.push(error);
        // Even when this call cannot be repeated, the next need not start at an endpoint that is failing.
        if (endpoints.length > 1) this.working = endpoints[(position + 1) % endpoints.length];
        if (error.mayHaveArrived && !plan.idempotent) break;
      }
    }
    throw joinFailures(failures);
  }

  #endpoints({ address }: Target, { endpoint }: CallOptions): string[] {
    const given =
      endpoint ??
      (address && URL.canParse(address) ? address : undefined) ??
      (this.#needsEndpoint ? undefined : 'http://localhost/');
    if (given === undefined)
      throw new ConfigurationError(
        `The contract gives ${address ? `the address ${quote(address)}` : 'no address'}: pass "endpoint".`,
      );
    if (!Array.isArray(given)) return [addressOf(given as string | URL)];
    const all = given.map(addressOf);
    const first = Math.max(all.indexOf(this.working ?? ''), 0);
    return [...all.slice(first), ...all.slice(0, first)];
  }
}

/** The texts are not enumerable, so that logging the error does not print them. */
function keepXmlIn(error: unknown, { xml, requestXml }: Pick<Outcome, 'xml' | 'requestXml'>): void {
  if (!(error instanceof SoapwrightError) || !Object.isExtensible(error)) return;
  for (const [name, value] of Object.entries({ xml, requestXml })) {
    if (value) Object.defineProperty(error, name, { value, configurable: true });
  }
}

function joinFailures(failures: readonly TransportError[]): TransportError {
  if (failures.length === 1) return failures[0]!;
  const { code, status, body, xml, requestXml } = failures.at(-1)!;
  const mayHaveArrived = failures.some((failure) => failure.mayHaveArrived);
  const message = maskUrls(failures.map((failure) => failure.message).join('; then '));
  const error = new TransportError(message, { code, status, body, mayHaveArrived });
  keepXmlIn(error, { xml, requestXml });
  return error;
}

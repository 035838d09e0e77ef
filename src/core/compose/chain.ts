import { ConfigurationError } from '../../support/errors.js';
import { charsetOf } from '../../support/mime/media-type.js';
import { isPromise } from '../../support/promises.js';
import { quote } from '../../support/quote.js';
import { encodeXml, isUtf8Name } from '../../xml/charset.js';
import { decodeXml } from '../../xml/parse/decoder.js';
import type { SoapFault } from '../message/fault.js';
import type { Message } from '../message/message.js';
import type { CallContext, Settings } from '../plugins/context.js';
import type { Middleware, MiddlewareHooks } from '../plugins/middleware.js';
import type { Serialized } from '../plugins/packager.js';
import type { SoapResponse } from '../plugins/transport.js';

type Envelope = Serialized<string | Uint8Array>;

export const textOf = ({ content, contentType }: Envelope): string =>
  typeof content === 'string' ? content : decodeXml(content, charsetOf(contentType)).replace(/^\uFEFF/, '');

export function withText(envelope: Envelope, xml: string): Envelope {
  const charset = charsetOf(envelope.contentType) ?? /^<\?xml[^>]*encoding="([^"]+)/.exec(xml)?.[1] ?? 'utf-8';
  return { ...envelope, content: isUtf8Name(charset) ? Buffer.from(xml) : encodeXml(xml, charset) };
}

export const HOOKS = ['prepare', 'observe', 'admit', 'rewrite', 'receive', 'around', 'fault', 'send'] as const;
const FLAGS = ['understands', 'keepXml', 'exactXml', 'inlineBinary', 'grantsAccess'] as const;

type Report<Context> = (error: unknown, context: Context) => unknown;

/** A hook that only watches must not change the answer by failing. */
export function reporting<T, Context>(hook: () => T, context: Context, report: Report<Context>): T | undefined {
  try {
    const outcome = hook();
    if (!isPromise(outcome)) return outcome;
    outcome.then(undefined, (error) => report(error, context));
  } catch (error) {
    report(error, context);
  }
  return undefined;
}

/** What a plugin's `prepare` gave. Nothing could wait for a promise, and its rejection would end the process. */
export function prepared<T>(outcome: T): T {
  if (!isPromise(outcome)) return outcome;
  outcome.then(undefined, () => undefined);
  throw new ConfigurationError("A plugin's prepare() cannot be async. Await what it needs before you pass it in.");
}

/** Runs one `around`. If it calls `next` and returns nothing, as in Koa and Express, the outcome stays as it is. */
function around<Context>(step: MiddlewareHooks<Context>, context: Context, rest: () => unknown): unknown {
  let inner: Promise<unknown> | undefined;
  const outcome = step.around!(context, () => {
    const attempt = (inner = (async () => rest())());
    // A failure that comes while the middleware is at work is its own to catch. None may go unhandled.
    attempt.catch(() => inner === attempt && (inner = undefined));
    return attempt;
  });
  if (outcome === inner || !isPromise(outcome)) return outcome === undefined ? inner : outcome;
  return outcome.then((value) => (value === undefined ? inner : value));
}

/** A list of middleware, sorted once by the hooks that each has. */
export class Chain<Context> {
  readonly understands: readonly string[];
  readonly keepXml: boolean;
  readonly inlineBinary: boolean;
  readonly observes: boolean;
  readonly admits: boolean;
  readonly exactXml: boolean;
  readonly rewrites: boolean;
  readonly receives: boolean;
  readonly sends: boolean;
  readonly #all: readonly MiddlewareHooks<Context>[];
  readonly #wrapping: readonly MiddlewareHooks<Context>[];

  constructor(middleware: readonly Middleware<Context>[], settings: Settings, side: CallContext['side']) {
    this.#all = middleware.map((step) => {
      if (typeof step === 'function') return { around: step };
      if ([...HOOKS, ...FLAGS].some((name) => step?.[name])) return step;
      throw new ConfigurationError(
        `Middleware must be a function (context, next), or have hooks; got ${quote(step)}. The hooks are: ${HOOKS.join(', ')}.`,
      );
    });
    this.#wrapping = this.#all.filter((step) => step.around);
    this.understands = this.#all.flatMap((step) => step.understands ?? []);
    this.keepXml = this.#all.some((step) => step.keepXml);
    this.admits = this.#all.some((step) => step.admit);
    this.exactXml = this.#all.some((step) => step.exactXml);
    this.rewrites = this.#all.some((step) => step.rewrite);
    this.receives = this.#all.some((step) => step.receive);
    this.sends = this.#all.some((step) => step.send);
    this.inlineBinary = this.#all.some((step) => step.inlineBinary);
    this.observes = this.#all.some((step) => step.observe);
    for (const step of this.#all) prepared(step.prepare?.(settings, side));
  }

  /** Tells the observers of a request, and gives what tells them of its response. */
  observe(context: Context, report: Report<Context>): (response: SoapResponse) => void {
    const ends = this.#all.map((step) => reporting(() => step.observe?.(context), context, report));
    return (response) => ends.forEach((end) => reporting(() => end?.(response), context, report));
  }

  fault(fault: SoapFault, context: Context, report: Report<Context>): void {
    for (const step of this.#all) reporting(() => step.fault?.(fault, context), context, report);
  }

  async admit(context: Context): Promise<void> {
    for (const step of this.#all) await step.admit?.(context);
  }

  async rewrite(text: string, context: Context): Promise<string> {
    let xml = text;
    for (const step of this.#all)
      if (step.rewrite) xml = requireXml("A middleware's rewrite()", await step.rewrite(xml, context));
    return xml;
  }

  async receive(message: Message, context: Context): Promise<void> {
    for (const step of this.#all) await step.receive?.(message, context);
  }

  /** With no middleware, a synchronous `last` stays synchronous. */
  run(context: Context, last: (context: Context) => unknown, index = 0): unknown {
    const step = this.#wrapping[index];
    return step ? around(step, context, () => this.run(context, last, index + 1)) : last(context);
  }

  async send(envelope: Envelope, context: Context): Promise<Envelope> {
    let xml = textOf(envelope);
    for (const step of this.#all)
      if (step.send) xml = requireXml("A middleware's send()", await step.send(xml, context));
    return withText(envelope, xml);
  }
}

export function requireXml(owner: string, returned: unknown): string {
  if (typeof returned !== 'string') throw new TypeError(`${owner} must return the XML, not ${quote(returned)}`);
  return returned;
}

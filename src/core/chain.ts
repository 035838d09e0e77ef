import { encodeXml, isUtf8Name } from '../xml/charset.js';
import { decodeXml } from '../xml/decoder.js';
import { quote } from '../xml/text.js';
import { ConfigurationError } from './errors.js';
import type { SoapFault } from './fault.js';
import { parseMediaType } from './media-type.js';
import type { Message } from './message.js';
import type { CallContext, Middleware, MiddlewareHooks, Serialized, Settings, SoapResponse } from './plugins.js';

type Envelope = Serialized<string | Uint8Array>;

export const charsetOf = (contentType: string | null | undefined): string | undefined =>
  parseMediaType(contentType).parameters.get('charset');

export const textOf = ({ content, contentType }: Envelope): string =>
  typeof content === 'string' ? content : decodeXml(content, charsetOf(contentType)).replace(/^\uFEFF/, '');

export function withText(envelope: Envelope, xml: string): Envelope {
  const charset = charsetOf(envelope.contentType) ?? /^<\?xml[^>]*encoding="([^"]+)/.exec(xml)?.[1] ?? 'utf-8';
  return { ...envelope, content: isUtf8Name(charset) ? Buffer.from(xml) : encodeXml(xml, charset) };
}

type Report<Context> = (error: unknown, context: Context) => unknown;

/** A hook that only watches must not change the answer by failing. */
function reporting<T, Context>(hook: () => T, context: Context, report: Report<Context>): T | undefined {
  try {
    return hook();
  } catch (error) {
    report(error, context);
    return undefined;
  }
}

/** A list of middleware, sorted once by the hooks that each has. */
export class Chain<Context> {
  readonly understands: readonly string[];
  readonly keepXml: boolean;
  readonly inlineBinary: boolean;
  readonly observes: boolean;
  readonly receives: boolean;
  readonly sends: boolean;
  private readonly all: readonly MiddlewareHooks<Context>[];
  private readonly wrapping: readonly MiddlewareHooks<Context>[];

  constructor(middleware: readonly Middleware<Context>[], settings: Settings, side: CallContext['side']) {
    this.all = middleware.map((step) => {
      if (typeof step === 'function') return { around: step };
      if (step?.around || step?.receive || step?.send || step?.understands || step?.observe || step?.fault) return step;
      throw new ConfigurationError(`Middleware must be a function (context, next), or have hooks; got ${quote(step)}.`);
    });
    this.wrapping = this.all.filter((step) => step.around);
    this.understands = this.all.flatMap((step) => step.understands ?? []);
    this.keepXml = this.all.some((step) => step.keepXml);
    this.receives = this.all.some((step) => step.receive);
    this.sends = this.all.some((step) => step.send);
    this.inlineBinary = this.all.some((step) => step.inlineBinary);
    this.observes = this.all.some((step) => step.observe);
    for (const step of this.all) step.prepare?.(settings, side);
  }

  /** Tells the observers of a request, and gives what tells them of its response. */
  observe(context: Context, report: Report<Context>): (response: SoapResponse) => void {
    const ends = this.all.map((step) => reporting(() => step.observe?.(context), context, report));
    return (response) => ends.forEach((end) => reporting(() => end?.(response), context, report));
  }

  fault(fault: SoapFault, context: Context, report: Report<Context>): void {
    for (const step of this.all) reporting(() => step.fault?.(fault, context), context, report);
  }

  async receive(message: Message, context: Context): Promise<void> {
    for (const step of this.all) await step.receive?.(message, context);
  }

  /** With no middleware, a synchronous `last` stays synchronous. */
  run(context: Context, last: (context: Context) => unknown, index = 0): unknown {
    const step = this.wrapping[index];
    return step ? step.around!(context, async () => this.run(context, last, index + 1)) : last(context);
  }

  async send(envelope: Envelope, context: Context): Promise<Envelope> {
    let xml = textOf(envelope);
    for (const step of this.all) if (step.send) xml = await step.send(xml, context);
    return withText(envelope, xml);
  }
}

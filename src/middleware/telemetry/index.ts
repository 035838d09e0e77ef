import type { Attributes, Context, MeterProvider, TextMapGetter, TracerProvider } from '@opentelemetry/api';
import {
  type CallContext,
  type ClientContext,
  type Middleware,
  type ServerContext,
  SoapFault,
  type SoapRequest,
  TransportError,
} from '../../public.js';
import { checkOptions } from '../../support/options.js';
import { openTelemetry } from '../../support/libraries/opentelemetry.js';
import { requirePeers } from '../../support/libraries/peer.js';
import { shorten } from '../../support/quote.js';
import { Instruments } from './instruments.js';

/** The options of `telemetry`. */
export interface TelemetryOptions {
  /** By default the global one. */
  tracerProvider?: TracerProvider;
  /** By default the global one. */
  meterProvider?: MeterProvider;
}

/** The span of one call, until it ends. */
interface Measurement {
  readonly active: Context;
  /** What went wrong, as a fault's code or an error's class. */
  failure: string | undefined;
  end(attributes: Attributes): void;
}

const SCOPE = 'soapwright';

const REQUEST_HEADERS: TextMapGetter<SoapRequest> = {
  get: (request, name) => request.header(name.toLowerCase()) ?? undefined,
  keys: () => [],
};

function failureOf(error: unknown): string {
  if (error instanceof SoapFault) return shorten([error.code, ...error.subcodes].join('.'), 300);
  return (error instanceof TransportError && error.code) || (error instanceof Error ? error.name : '_OTHER');
}

/** The host and port only: the rest of an address may hold credentials. */
function addressOf(endpoint: string): Attributes {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  const port = Number(url?.port) || { 'http:': 80, 'https:': 443 }[url?.protocol ?? ''];
  return { ...(url?.hostname && { 'server.address': url.hostname }), ...(port && { 'server.port': port }) };
}

/**
 * Middleware for a server or a client that records an OpenTelemetry span and a duration for each call.
 *
 * @example
 * createServer({ contract, handlers, middleware: [telemetry()] });
 */
export function telemetry(options: TelemetryOptions = {}): Middleware {
  checkOptions('telemetry', options, ['tracerProvider', 'meterProvider']);
  requirePeers('telemetry', [openTelemetry]);
  const api = openTelemetry();
  const { context: contexts, metrics, propagation, SpanKind, SpanStatusCode, trace } = api;
  const instruments = new Instruments(() => (options.meterProvider ?? metrics).getMeter(SCOPE));
  const serving = new WeakMap<CallContext, Measurement>();

  function measure(call: CallContext, parent: Context, address?: Attributes): Measurement {
    const kind = call.side === 'server' ? SpanKind.SERVER : SpanKind.CLIENT;
    const known = { 'rpc.system.name': 'soap', ...address };
    const tracer = (options.tracerProvider ?? trace).getTracer(SCOPE);
    const span = tracer.startSpan(call.operation || 'soap', { kind, attributes: known }, parent);
    const record = instruments.start(call.side, known);
    return {
      active: trace.setSpan(parent, span),
      failure: undefined,
      end(attributes) {
        const { failure } = this;
        const method = instruments.methodOf(call);
        const error = failure === undefined ? {} : { 'error.type': instruments.boundedFailure(failure) };
        record({ ...known, 'rpc.method': method, ...error });
        span.updateName(method === '_OTHER' ? 'soap' : method);
        span.setAttributes({ 'rpc.method': method, 'soap.version': call.version, ...attributes });
        // A fault's message is left out, as it may quote what the caller sent.
        if (failure !== undefined) span.setAttribute('error.type', failure).setStatus({ code: SpanStatusCode.ERROR });
        span.end();
      },
    };
  }

  async function calling(call: ClientContext, next: () => Promise<unknown>): Promise<unknown> {
    const measurement = measure(call, contexts.active(), addressOf(call.endpoint));
    propagation.inject(measurement.active, call.httpHeaders);
    try {
      return await contexts.with(measurement.active, next);
    } catch (error) {
      measurement.failure = failureOf(error);
      throw error;
    } finally {
      measurement.end({});
    }
  }

  return {
    grantsAccess: false,
    observe(call) {
      const { request } = call as ServerContext;
      if ((request.method ?? 'POST').toUpperCase() !== 'POST') return undefined;
      // Instrumentation of the HTTP server has made the caller's span the parent of its own already.
      const outer = contexts.active();
      const parent = trace.getSpan(outer) ? outer : propagation.extract(outer, request, REQUEST_HEADERS);
      const measurement = measure(call, parent);
      serving.set(call, measurement);
      return ({ status }) => {
        if (status >= 400) measurement.failure ??= String(status);
        measurement.end({ 'http.response.status_code': status });
      };
    },
    around(call, next) {
      if (call.side === 'client') return calling(call as ClientContext, next);
      return contexts.with(serving.get(call)?.active ?? contexts.active(), next);
    },
    fault(fault, call) {
      const measurement = serving.get(call);
      if (measurement) measurement.failure = failureOf(fault);
    },
  };
}

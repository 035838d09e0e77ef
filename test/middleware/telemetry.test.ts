import { context, metrics, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { createClient, createServer } from 'soapwright';
import { telemetry } from 'soapwright/telemetry';
import { expect, onTestFinished, test } from 'vitest';
import { getOrder, handlers, orders } from '../support/orders.js';
import { freePort } from '../support/peers.js';
import { envelope, listen, post } from '../support/soap.js';

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
propagation.setGlobalPropagator({
  fields: () => ['x-span'],
  inject: (active, carrier, setter) => setter.set(carrier, 'x-span', JSON.stringify(trace.getSpanContext(active))),
  extract(active, carrier, getter) {
    const given = getter.get(carrier, 'X-Span');
    return given ? trace.setSpanContext(active, JSON.parse(given)) : active;
  },
});

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

function recording() {
  const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const meterProvider = new MeterProvider({ readers: [reader] });
  const points = async (name) =>
    (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics.find(({ descriptor }) => descriptor.name === name)
      .dataPoints;
  const middleware = [telemetry({ tracerProvider, meterProvider })];
  return { tracerProvider, meterProvider, middleware, points, spans: () => exporter.getFinishedSpans() };
}

test("one trace runs from the client, through the server, into the handler's own span", async () => {
  const { middleware, tracerProvider, spans, points } = recording();
  let active;
  const GetOrder = async (input) => {
    active = (await points('soap.server.active_calls'))[0].value;
    tracerProvider.getTracer('app').startSpan('query').end();
    return handlers.GetOrder(input);
  };
  const { url } = await listen({ contract: orders, handlers: { GetOrder }, middleware });
  await createClient({ contract: orders, endpoint: `${url}?key=secret`, middleware }).call('GetOrder', { id: 4711 });

  const [query, server, client] = spans();
  expect(query.parentSpanContext.spanId).toBe(server.spanContext().spanId);
  expect(server.parentSpanContext.spanId).toBe(client.spanContext().spanId);
  expect([server.name, server.kind, client.name, client.kind]).toEqual([
    'Orders/GetOrder',
    SpanKind.SERVER,
    'Orders/GetOrder',
    SpanKind.CLIENT,
  ]);
  const common = { 'rpc.system.name': 'soap', 'rpc.method': 'Orders/GetOrder' };
  const address = { 'server.address': '127.0.0.1', 'server.port': Number(new URL(url).port) };
  expect(server.attributes).toEqual({ ...common, 'soap.version': '1.1', 'http.response.status_code': 200 });
  expect(client.attributes).toEqual({ ...common, ...address, 'soap.version': '1.1' });
  expect(await points('rpc.server.call.duration')).toMatchObject([{ attributes: common, value: { count: 1 } }]);
  expect(await points('rpc.client.call.duration')).toMatchObject([{ attributes: address, value: { count: 1 } }]);
  expect([active, (await points('soap.server.active_calls'))[0].value]).toEqual([1, 0]);
});

test('faults of every stage are errors, with their code and without their text', async () => {
  const { middleware, spans } = recording();
  const server = createServer({ contract: orders, handlers, middleware });
  for (const content of [getOrder(1), getOrder('private'), '<private']) await post(server, content);
  await server.handle({ method: 'GET', url: '/?wsdl', header: () => undefined, content: '' });
  expect(spans().map(({ name, status, attributes }) => [name, status, attributes['error.type']])).toEqual(
    ['Orders/GetOrder', 'Orders/GetOrder', 'soap'].map((name) => [name, { code: SpanStatusCode.ERROR }, 'Client']),
  );
});

test('each endpoint that a client tries has its span', async () => {
  const { middleware, spans } = recording();
  const { url } = await listen({ contract: orders, handlers });
  const endpoint = [`http://127.0.0.1:${await freePort()}/`, url];
  await expect(createClient({ contract: orders, endpoint, middleware }).call('GetOrder', { id: 1 })).rejects.toThrow(
    'No such order',
  );
  expect(spans().map(({ attributes }) => attributes['error.type'])).toEqual(['ECONNREFUSED', 'Client']);
});

test('callers cannot invent time series without end', async () => {
  const { middleware, points } = recording();
  const server = createServer({ handlers: () => 'done', middleware });
  for (let i = 0; i < 150; i++) await post(server, envelope(`<Call${i} xmlns="urn:t"/>`));
  const all = await points('rpc.server.call.duration');
  expect(all).toHaveLength(101);
  expect(all.at(-1)).toMatchObject({ attributes: { 'rpc.method': '_OTHER' }, value: { count: 50 } });
});

test('it works with no SDK, and finds one that is registered later', async () => {
  const server = createServer({ contract: orders, handlers, middleware: [telemetry()] });
  expect((await post(server, getOrder())).status).toBe(200);
  const { tracerProvider, meterProvider, spans, points } = recording();
  trace.setGlobalTracerProvider(tracerProvider);
  metrics.setGlobalMeterProvider(meterProvider);
  onTestFinished(() => [trace, metrics].forEach((api) => api.disable()));
  await post(server, getOrder());
  expect([spans().length, (await points('rpc.server.call.duration'))[0].value.count]).toEqual([1, 1]);
});

import assert from 'node:assert/strict';
import { createClient, HttpTransport, loadWsdl, LocalTransport, SoapActionDispatcher } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { createMock, sample } from 'soapwright/tools';
import { expect, onTestFinished, test } from 'vitest';
import { getOrder, order, orders, ORDERS_WSDL } from '../support/orders.js';
import { contractOf, envelope, faultOf, post } from '../support/soap.js';
import { eventually, folderWith, serving } from '../cli/command.js';
import { VARIED } from '../cli/contracts.js';
import { root } from '../cli/schemas.js';

const varied = await loadWsdl({ xml: VARIED });

const clientOf = (options) =>
  createClient({
    contract: options.contract,
    transport: new LocalTransport(createMock(options)),
    validation: 'strict',
  });

test.for(['Balance', 'Notify', 'Swap', 'Sort', 'Follow', 'Scan'])('answers %s with its sample', async (name) => {
  const { input, output, responseHeaders } = sample(varied, name);
  const reply = await clientOf({ contract: varied }).call(name, input);
  expect([reply.value, reply.headers]).toEqual([output, responseHeaders]);
  expect(reply.attachments.map(({ part }) => part)).toEqual(name === 'Scan' ? ['picture'] : []);
});

test('refuses an invalid request', async () => {
  expect(faultOf((await post(createMock({ contract: orders }), getOrder('twelve'))).text)).toEqual({
    code: 'Client',
    message: 'GetOrder/id: expected xs:long, got "twelve"',
  });
});

class Partial {
  EchoOrder(input) {
    return input;
  }
}

test.for([
  ['an object', { handlers: { EchoOrder: (input) => input } }],
  ['a class', { handlers: Partial, dispatcher: new SoapActionDispatcher() }],
])('%s of handlers overrides some operations', async ([, options]) => {
  const { operations } = clientOf({ contract: orders, form: 'minimal', ...options });
  expect(await operations.EchoOrder({ order })).toEqual({ order });
  expect(await operations.GetOrder({ id: 1 })).toEqual(sample(orders, 'GetOrder', { form: 'minimal' }).output);
});

test('its answers hold under other scalars', async () => {
  const { operations } = clientOf({ contract: orders, scalars: { long: 'number', dateTime: 'Date' } });
  expect(await operations.GetOrder({ id: 1 })).toEqual(sample(orders, 'GetOrder').output);
});

test('says where it can make no answer', async () => {
  const contract = await contractOf(root('<xs:element ref="t:root"/>'));
  const { text } = await post(createMock({ contract, validation: 'lax' }), envelope('<root xmlns="urn:t"/>'));
  expect(faultOf(text).message).toBe(
    'The mock needs a handler for Echo: at root/root, it must contain itself without end',
  );
});

test.for([
  ['node:assert', ({ id }) => assert.equal(id, 7n)],
  ['Vitest, in an async handler', async ({ id }) => expect(id).toBe(7n)],
  ['Jest', () => Promise.reject(Object.assign(new Error('Expected: 7n'), { matcherResult: { pass: false } }))],
])('a failed assertion of %s rejects the call', async ([, GetOrder]) => {
  const reported = [];
  const { operations } = clientOf({
    contract: orders,
    handlers: { GetOrder },
    onError: (error) => reported.push(error),
  });
  const error = await operations.GetOrder({ id: 8 }).catch((thrown) => thrown);
  expect(error.message).toContain('7n');
  expect(error).toBe(reported[0]);
});

test('over HTTP a failed assertion is in the fault, and verify throws it once', async () => {
  const transport = new HttpTransport({ port: 0 });
  const handlers = {
    GetOrder: ({ id }) => assert.equal(id, 7n, 'Not the order'),
    EchoOrder: () => Promise.reject('Closed'),
  };
  const mock = createMock({ contract: orders, handlers, transport, onError() {} });
  await mock.start();
  onTestFinished(() => mock.stop());
  const { operations } = createClient({ contract: orders, endpoint: transport.url });
  await expect(operations.EchoOrder({ order })).rejects.toThrow('Closed');
  expect(() => mock.verify()).not.toThrow();
  await expect(operations.GetOrder({ id: 8 })).rejects.toThrow('Not the order');
  expect(() => mock.verify()).toThrow(assert.AssertionError);
  expect(() => mock.verify()).not.toThrow();
});

test('takes WS-Security headers unchecked, unless it has middleware that checks them', async () => {
  const middleware = [wsSecurity({ usernameToken: { username: 'clerk', password: 'wrong' }, timestamp: true })];
  const call = (options?) =>
    clientOf({ contract: orders, ...options })
      .with({ middleware })
      .call('GetOrder', { id: 1 });
  expect((await call()).value).toEqual(sample(orders, 'GetOrder').output);
  await expect(call({ middleware: [wsSecurity({ users: { clerk: { password: 'right' } } })] })).rejects.toThrow(
    'The username or the password',
  );
});

test.for([
  [{}, 'needs a "contract"'],
  [{ contract: orders, form: 'short' }, '"full" or "minimal"'],
  [{ contract: orders, dispatcher: [] }, 'one instance'],
  [{ contract: orders, handlers: { GetOrdr() {} } }, 'Did you mean "GetOrder"?'],
])('refuses options that cannot work (%#)', ([options, message]) => {
  expect(() => createMock(options)).toThrow(message);
});

test('the command mocks with a handlers module, and logs each call', async () => {
  const cwd = folderWith({ 'some.mjs': 'export const EchoOrder = (input) => input;' });
  const { url, output } = await serving(['mock', ORDERS_WSDL, 'some.mjs', '--understands', '{urn:h}Token'], { cwd });
  const { operations } = createClient({ contract: await loadWsdl(`${url}?wsdl`) });
  expect(await operations.EchoOrder({ order })).toEqual({ order });
  expect(await operations.GetOrder({ id: 1 })).toEqual(sample(orders, 'GetOrder').output);
  const body = getOrder('x', { header: '<Token xmlns="urn:h" s:mustUnderstand="1"/>' });
  await fetch(url, { method: 'POST', headers: { 'content-type': 'text/xml' }, body });
  await eventually(() =>
    expect(output.stdout).toContain(
      '?wsdl\n200 EchoOrder\n200 GetOrder\n500 GetOrder Client fault: GetOrder/id: expected xs:long, got "x"\n',
    ),
  );
});

import { createServer, SoapActionDispatcher, TopLevelElementDispatcher, WireSignatureDispatcher } from 'soapwright';
import { checkAction } from 'soapwright/plugin';
import { describe, expect, test } from 'vitest';
import { getOrder, handlers, orders } from '../support/orders.js';
import { envelope, faultOf, post } from '../support/soap.js';

const actionOf = (name) => ({ soapaction: orders.operation(name).action });

test("a user's dispatcher gets the action check in one line", async () => {
  const dispatcher = { dispatch: (_, context) => ({ operation: checkAction('GetOrder', context) }) };
  const server = createServer({ contract: orders, handlers, dispatcher });
  for (const headers of [{}, { soapaction: 'urn:unknown' }, actionOf('GetOrder')]) {
    expect((await post(server, getOrder(), headers)).status).toBe(200);
  }
  const { text } = await post(server, getOrder(), actionOf('EchoOrder'));
  expect(faultOf(text).message).toMatch('names EchoOrder, but the body is for GetOrder');
});

test('the action chooses from a list of names, as it does from a list of operations', async () => {
  const ask = (names) => {
    const dispatcher = (_, context) => ({ operation: checkAction(names, context)[0] });
    return post(createServer({ contract: orders, handlers, dispatcher }), getOrder(), actionOf('GetOrder'));
  };
  expect((await ask(['EchoOrder', 'GetOrder'])).text).toContain('GetOrderResponse');
  expect(faultOf((await ask(['EchoOrder'])).text).message).toMatch('names GetOrder, but the body is for EchoOrder');
});

describe.for(['', 'urn:other'])('a body element in the namespace "%s"', (namespace) => {
  const request = envelope(`<GetOrder xmlns="${namespace}"><id>4711</id></GetOrder>`);
  const ask = async (options, headers) => {
    const middleware = [({ operation }) => Promise.reject(`chose ${operation}`)];
    return faultOf((await post(createServer({ contract: orders, middleware, ...options }), request, headers)).text);
  };

  test.for([WireSignatureDispatcher, TopLevelElementDispatcher, SoapActionDispatcher])(
    'is taken by a lax server under %o, and the action is still checked',
    async (dispatcher) => {
      const options = { dispatcher, validation: 'lax' };
      expect((await ask(options, actionOf('GetOrder'))).message).toBe('chose GetOrder');
      expect((await ask(options, actionOf('EchoOrder'))).message).toMatch('but the body is for GetOrder');
    },
  );

  test('is unknown to a strict server', async () => expect((await ask({})).message).toMatch('Unknown operation'));
});

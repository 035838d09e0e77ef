import { createServer, loadWsdl, parseXml } from 'soapwright';
import { sample, sampleXml } from 'soapwright/tools';
import { expect, test } from 'vitest';
import { orders, ORDERS_WSDL } from '../support/orders.js';
import { bodyOf, ENVELOPE, faultOf, post } from '../support/soap.js';
import { soapwright } from '../cli/command.js';
import { VARIED } from '../cli/contracts.js';

const varied = await loadWsdl({ xml: VARIED });

test.for(['Balance', 'Notify', 'Swap', 'Sort', 'Follow'])('a server reads the sample of %s', async (name) => {
  let read;
  const { input, headers, output } = sample(varied, name);
  const handler = (input, { headers }) => ((read = { input, headers }), output);
  const server = createServer({ contract: varied, handlers: { [name]: handler } });
  expect((await post(server, await sampleXml(varied, name))).status).toBeLessThan(300);
  expect(read).toEqual({ input, headers });
});

test('where the contract asks for WS-Addressing, the request and the response have its headers', async () => {
  const using = '<a:UsingAddressing xmlns:a="http://www.w3.org/2006/05/addressing/wsdl" w:required="true"/>$&';
  const contract = await loadWsdl({ xml: VARIED.replace('<soap:binding ', using) });
  const namesIn = async (options?) =>
    parseXml(await sampleXml(contract, 'Balance', options))
      .elements('Header')[0]
      .elements()
      .map(({ name }) => name)
      .sort();
  expect(await namesIn()).toEqual(['Action', 'MessageID', 'ReplyTo', 'To', 'ticket']);
  expect(await namesIn({ response: true })).toEqual(['Action', 'RelatesTo', 'quota']);
});

test('a response has its headers, and no attachments', async () => {
  const [header] = parseXml(await sampleXml(varied, 'Balance', { response: true })).elements('Header');
  expect(header.elements().map(({ name, text }) => [name, text])).toEqual([['quota', '1']]);
  expect(bodyOf(await sampleXml(varied, 'Scan', { response: true }))[0].name).toBe('balance');
});

test.for([
  ['Notify', { response: true }, 'one-way'],
  ['Balance', { fault: 'Overdrawn' }, 'no fault "Overdrawn". It declares: none'],
  ['Balance', { fault: 'Overdrawn', response: true }, 'not both'],
  ['Break', {}, 'Missing'],
])('says why %s has no such sample (%#)', async ([name, options, message]) => {
  await expect(sampleXml(varied, name, options)).rejects.toThrow(message);
});

const printed = async (...args) => (await soapwright(['sample', ORDERS_WSDL, ...args])).stdout;

test('the command prints an envelope in either version', async () => {
  const request = await printed('GetOrder');
  expect([parseXml(request).namespace, bodyOf(request)[0].name]).toEqual([ENVELOPE['1.1'], 'GetOrder']);
  expect(bodyOf(await printed('GetOrder', '--response'))[0].name).toBe('GetOrderResponse');
  const fault = await printed('GetOrder', '--fault', 'OrderNotFound', '--soap', '1.2');
  expect(faultOf(fault)).toEqual({ code: 'Receiver', message: 'OrderNotFound' });
});

test('the command prints JSON', async () => {
  expect(JSON.parse(await printed('GetOrder', '--json'))).toEqual({ id: '1' });
  expect(JSON.parse(await printed('GetOrder', '--json', '--fault', 'OrderNotFound'))).toEqual({
    OrderNotFound: { id: '1' },
  });
  expect(JSON.parse(await printed('GetOrder', '--json', '--response', '--minimal')).order.customer).toEqual({
    name: sample(orders, 'GetOrder').output.order.customer.name,
  });
});

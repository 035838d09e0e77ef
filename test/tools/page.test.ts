// What the server sends. test/interop/page.test.ts has what a browser does with it.
import { createServer, loadWsdl } from 'soapwright';
import { createMock, servicePage } from 'soapwright/tools';
import { expect, test } from 'vitest';
import { handlers, orders, ORDERS_WSDL } from '../support/orders.js';
import { contractOf, post } from '../support/soap.js';
import { HANDLERS, serving } from '../cli/command.js';
import { fileOf, MARKUP, VARIED } from '../cli/contracts.js';

const varied = createMock({ contract: await loadWsdl(fileOf(VARIED, 'private.wsdl')), page: servicePage });

const get = (server, accept, query = '') =>
  server.handle({
    method: 'GET',
    url: `http://127.0.0.1/a?${query}`,
    header: (name) => (name === 'accept' ? accept : undefined),
    content: '',
  });
const viewOf = async (server, query) => JSON.parse(await (await get(server, 'application/json', query)).text());

test('the page is opt-in, only for a browser, and leaves ?wsdl alone', async () => {
  expect((await get(createServer({ contract: orders }), 'text/html')).status).toBe(405);
  for (const accept of [undefined, '*/*', 'application/json']) expect((await get(varied, accept)).status).toBe(405);
  expect((await get(varied, 'text/html', 'wsdl')).headers['content-type']).toMatch(/^text\/xml/);
  expect((await get(varied, 'text/html,*/*;q=0.8')).headers).toMatchObject({
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': expect.stringMatching(/^default-src 'none'; script-src 'sha256-[^ ]+'; /),
    vary: expect.stringMatching(/^accept(,|$)/),
  });
});

test("the contract's markup stands in the document only as JSON", async () => {
  const html = await (await get(varied, 'text/html')).text();
  expect(html).not.toContain('<img');
  expect(JSON.parse(/id="data">(.*?)<\/script/.exec(html)[1]).documentation).toBe(MARKUP);
});

test.for(['Balance', 'Notify', 'Swap', 'Sort', 'Follow', 'Scan'])('the sample of %s is accepted', async (name) => {
  for (const form of ['full', 'minimal']) {
    const { request } = await viewOf(varied, `operation=${name}&form=${form}`);
    expect((await post(varied, request.xml, request.headers)).status).toBe(name === 'Notify' ? 202 : 200);
  }
});

test('a defect is told without the folder of the WSDL, and a type with no sample keeps its shapes', async () => {
  const { problem, request } = await viewOf(varied, 'operation=Break');
  expect(problem).toMatch(/^The contract is defective here: [^/\\]*Missing[^/\\]*$/);
  expect(request).toBeUndefined();

  const contract = await contractOf(`<xs:element name="root" type="t:Loop"/>
    <xs:complexType name="Loop"><xs:sequence><xs:element name="next" type="t:Loop"/></xs:sequence></xs:complexType>`);
  expect(await viewOf(createServer({ contract, page: servicePage }), 'operation=Echo')).toMatchObject({
    problem: expect.stringMatching(/^There is no sample: at root/),
    sections: [{ title: 'Request' }, { title: 'Response' }],
  });
});

test.for([
  'operation=Other',
  'operation=__proto__',
  ...['2', '-1', 'length'].map((n) => `operation=GetOrder&binding=${n}`),
])('?%s names nothing', async (query) => {
  const server = createServer({ contract: orders, handlers, page: servicePage });
  expect((await get(server, 'application/json', query)).status).toBe(405);
});

test("a WS-Addressing sample is addressed to where the browser is, never to the WSDL's own address", async () => {
  const xml = VARIED.replace(
    '<soap:binding ',
    '<a:UsingAddressing xmlns:a="http://www.w3.org/2006/05/addressing/wsdl" w:required="true"/>$&',
  );
  const server = createMock({ contract: await loadWsdl({ xml }), page: servicePage });
  for (const [address, to] of [
    ['https://shop.invalid/b', 'https://shop.invalid/b'],
    ['http://', 'http://127.0.0.1/a'],
  ]) {
    const { request } = await viewOf(server, `operation=Balance&address=${address}`);
    expect(request.xml).toContain(`>${to}</`);
    expect((await post(server, request.xml, request.headers)).status).toBe(200);
  }
});

test.for([
  ['serve', ORDERS_WSDL, HANDLERS],
  ['mock', ORDERS_WSDL],
])('%s shows the page, unless told --no-page', async (args) => {
  const statusOf = async (...flags) =>
    (await fetch((await serving([...args, ...flags])).url, { headers: { accept: 'text/html' } })).status;
  expect([await statusOf(), await statusOf('--no-page')]).toEqual([200, 405]);
});

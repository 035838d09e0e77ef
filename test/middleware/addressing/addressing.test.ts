import {
  createClient,
  createServer,
  loadWsdl,
  LocalTransport,
  parseXml,
  SoapActionDispatcher,
  TopLevelElementDispatcher,
  TransportError,
  WireSignatureDispatcher,
  wsAddressing,
} from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { getOrder, handlers, orders } from '../../support/orders.js';
import { envelope, faultOf, post } from '../../support/soap.js';
import { addressedWsdl, REQUIRED, WSA } from './addressed.js';
import { requestOf, secured } from '../security/secured.js';

const contract = await loadWsdl({ xml: addressedWsdl() });
const [GET, ECHO] = ['urn:example:orders#GetOrder', 'urn:example:orders#EchoOrder'];
const OPERATION = 'urn:example:orders:OrdersPortType:GetOrder';

const block = (name, content) => `<a:${name} xmlns:a="${WSA}" s:mustUnderstand="1">${content}</a:${name}>`;
const to = (name, address, more = '') => block(name, `<a:Address>${address}</a:Address>${more}`);
const usual = (action = GET) => block('Action', action) + block('MessageID', 'urn:id:1');
const headerOf = (xml) => parseXml(xml).elements('Header')[0]?.elements() ?? [];
const addressingIn = (xml) =>
  Object.fromEntries(headerOf(xml).map((header) => [header.name, (header.elements()[0] ?? header).text]));

function service(options = {}) {
  const GetOrder = vi.fn(handlers.GetOrder);
  const server = createServer({ contract, handlers: { ...handlers, GetOrder }, onError() {}, ...options });
  const client = (own = {}) =>
    createClient({
      contract: options.contract ?? contract,
      transport: new LocalTransport(server),
      keepXml: true,
      ...own,
    });
  const send = (header, headers?, id = 4711) => post(server, getOrder(id, { header }), headers);
  return { server, client, send, GetOrder };
}

const REFERENCE = '<wsp:PolicyReference URI="#p"/>';
const policy = (content) => `<wsp:Policy xml:id="p">${content}</wsp:Policy>`;

test.for([
  ['required', REQUIRED],
  ['optional', '<wsp:Policy><wsam:Addressing wsp:Optional="true"/></wsp:Policy>'],
  ['required', '<wsaw:UsingAddressing wsdl:required="true"/>'],
  ['optional', '<wsaw:UsingAddressing/>'],
  ['required', REFERENCE, policy('<wsp:ExactlyOne><wsp:All><wsaw:UsingAddressing/></wsp:All></wsp:ExactlyOne>')],
  ['optional', REFERENCE, policy('<wsp:ExactlyOne><wsp:All><wsam:Addressing/></wsp:All><wsp:All/></wsp:ExactlyOne>')],
  [undefined, REFERENCE, policy(REFERENCE)],
  [undefined, '', policy('<wsam:Addressing/>')],
])('the WSDL makes it %s: %#', async ([need, inBinding, policies]) => {
  const { client, send } = service({ contract: await loadWsdl({ xml: addressedWsdl(inBinding, policies) }) });
  const { requestXml, xml } = await client().call('GetOrder', { id: 4711 });
  expect([requestXml.includes(WSA), xml.includes(WSA)]).toEqual([need !== undefined, need !== undefined]);
  const bare = await send('');
  expect([bare.status, bare.text.includes(WSA)]).toEqual(need === 'required' ? [500, true] : [200, false]);
});

test('a policy may be named in PolicyURIs', async () => {
  const xml = addressedWsdl('', policy('<wsam:Addressing/>')).replace(
    '<wsdl:binding ',
    '$&wsp:PolicyURIs="#other #p" ',
  );
  const mixed = await loadWsdl({ xml });
  expect(mixed.find('GetOrder').map(({ addressing }) => addressing)).toEqual(['required', undefined]);
  expect(
    (await service({ contract: mixed }).client({ version: '1.2' }).call('GetOrder', { id: 4711 })).requestXml,
  ).not.toContain(WSA);
});

test.for(['1.1', '1.2'])('in SOAP %s a response relates to its request', async (version) => {
  const client = service().client({ version, endpoint: 'http://ann:secret@127.0.0.1/orders' });
  const [first, second] = [await client.call('GetOrder', { id: 4711 }), await client.call('GetOrder', { id: 4711 })];
  const sent = addressingIn(first.requestXml);
  const MessageID = expect.stringMatching(/^urn:uuid:/);
  expect(sent).toEqual({ Action: GET, MessageID, To: 'http://127.0.0.1/orders', ReplyTo: `${WSA}/anonymous` });
  expect(addressingIn(first.xml)).toEqual({
    Action: `${OPERATION}Response`,
    MessageID,
    RelatesTo: sent.MessageID,
    To: `${WSA}/anonymous`,
  });
  expect(addressingIn(second.requestXml).MessageID).not.toBe(sent.MessageID);
});

test.for([
  ['a declared fault', {}, 1, `${OPERATION}:Fault:OrderNotFound`],
  ['an invalid request', {}, 'x', `${WSA}/soap/fault`],
  ['an invalid result', { handlers: { GetOrder: () => ({ order: 1 }) } }, 4711, `${WSA}/soap/fault`],
])('%s has its own Action, and relates to the request', async ([, options, id, Action]) => {
  expect(addressingIn((await service(options).send(usual(), {}, id)).text)).toMatchObject({
    Action,
    RelatesTo: 'urn:id:1',
  });
});

test.for([
  ['MessageAddressingHeaderRequired', 'Action', ''],
  ['MessageAddressingHeaderRequired', 'Action', block('MessageID', 'urn:id:1')],
  ['MessageAddressingHeaderRequired', 'MessageID', block('Action', GET)],
  ['InvalidCardinality', 'Action', usual() + block('Action', ECHO)],
  ['ActionMismatch', 'Action', usual(), { soapaction: ECHO }],
  ['ActionMismatch', 'Action', usual('urn:unknown'), { soapaction: ECHO }],
  ['OnlyAnonymousAddressSupported', 'ReplyTo', usual() + to('ReplyTo', 'urn:example:elsewhere')],
  ['OnlyAnonymousAddressSupported', 'ReplyTo', usual() + to('ReplyTo', `${WSA}/none`)],
  ['OnlyAnonymousAddressSupported', 'FaultTo', usual() + to('FaultTo', 'urn:example:elsewhere')],
  ['MissingAddressInEPR', 'ReplyTo', usual() + block('ReplyTo', '')],
  [
    'InvalidEPR',
    'ReplyTo',
    usual() + to('ReplyTo', `${WSA}/anonymous`, `<a:ReferenceParameters>${'<p/>'.repeat(101)}</a:ReferenceParameters>`),
  ],
])('%s names %s: %#', async ([code, name, header, headers]) => {
  const { send, GetOrder } = service();
  const { text } = await send(header, headers);
  expect(faultOf(text).code).toBe(code);
  expect(addressingIn(text)).toMatchObject({ Action: `${WSA}/fault`, FaultDetail: `wsa:${name}` });
  expect(GetOrder).not.toHaveBeenCalled();
});

test('SOAP 1.2 has both subcodes, and the detail', async () => {
  const headers = {
    [`{${WSA}}ReplyTo`]: parseXml(`<ReplyTo xmlns="${WSA}"><Address>urn:example:elsewhere</Address></ReplyTo>`),
  };
  await expect(service().client({ version: '1.2', headers }).call('GetOrder', { id: 4711 })).rejects.toMatchObject({
    code: 'Client',
    subcodes: [`{${WSA}}InvalidAddressingHeader`, `{${WSA}}OnlyAnonymousAddressSupported`],
    detail: { ProblemHeaderQName: 'wsa:ReplyTo' },
  });
});

describe('the Action', () => {
  test.for([SoapActionDispatcher, WireSignatureDispatcher, TopLevelElementDispatcher])(
    'must agree with the body under %o',
    async (dispatcher) => {
      const { send } = service({ dispatcher });
      expect((await send(usual())).status).toBe(200);
      expect(faultOf((await send(usual(ECHO))).text).message).toMatch(/names EchoOrder, but the body is for GetOrder/);
    },
  );

  test('tells apart operations that take the same body', async () => {
    const twins = await loadWsdl({ xml: addressedWsdl().replace('"tns:EchoOrderIn"', '"tns:GetOrderIn"') });
    const EchoOrder = vi.fn(handlers.GetOrder);
    const { send } = service({ contract: twins, handlers: { ...handlers, EchoOrder } });
    expect([(await send(usual(GET))).status, EchoOrder.mock.calls.length]).toEqual([200, 0]);
    expect([(await send(usual(ECHO))).status, EchoOrder.mock.calls.length]).toEqual([200, 1]);
  });

  test.for([SoapActionDispatcher, WireSignatureDispatcher, TopLevelElementDispatcher])(
    'stands in for an empty soapAction, with no warning from %o',
    async (dispatcher) => {
      const xml = addressedWsdl()
        .replace('"tns:EchoOrderIn"', '"tns:GetOrderIn"')
        .replace(/soapAction="[^"]*"/g, 'soapAction=""');
      const onError = vi.fn();
      const { client } = service({ contract: await loadWsdl({ xml }), dispatcher, onError });
      expect((await client().operations.GetOrder({ id: 4711 })).order.id).toBe(4711n);
      expect(onError).not.toHaveBeenCalled();
    },
  );

  test('that the port type declares is used, and may come beside the soapAction', async () => {
    const xml = addressedWsdl().replace('message="tns:GetOrderIn"', '$& wsam:Action="urn:get"');
    const { client, send, GetOrder } = service({ contract: await loadWsdl({ xml }) });
    expect(addressingIn((await client().call('GetOrder', { id: 4711 })).requestXml).Action).toBe('urn:get');
    expect(GetOrder.mock.lastCall[1].request.header('soapaction')).toBe('"urn:get"');
    expect((await send(usual('urn:get'), { soapaction: GET })).status).toBe(200);
  });
});

test('a one-way operation needs no MessageID, and takes the address none', async () => {
  const xml = addressedWsdl().replace(/<wsdl:output message="tns:GetOrderOut"\/>/, '');
  const { send } = service({ contract: await loadWsdl({ xml }) });
  expect((await send(block('Action', GET) + to('ReplyTo', `${WSA}/none`))).status).toBe(202);
});

test('reference parameters come back as headers, but none that has a meaning', async () => {
  const parameters =
    '<a:ReferenceParameters><t:Ticket xmlns:t="urn:t">7</t:Ticket><a:Action>urn:forged</a:Action></a:ReferenceParameters>';
  const { text } = await service({ middleware: [wsAddressing()] }).send(
    usual() + to('ReplyTo', `${WSA}/anonymous`, parameters),
  );
  expect(headerOf(text).map(({ name }) => name)).toEqual(['Action', 'MessageID', 'RelatesTo', 'To', 'Ticket']);
  expect(headerOf(text).at(-1).attribute('IsReferenceParameter', WSA)).toBe('true');
  expect(text).not.toContain('forged');
});

test('wsAddressing turns it on where the contract is silent, or there is none', async () => {
  const { client, send } = service({ contract: orders, middleware: [wsAddressing({ required: true })] });
  expect(faultOf((await send('')).text).code).toBe('MessageAddressingHeaderRequired');
  const reply = await client({ middleware: [wsAddressing()] }).call(
    'GetOrder',
    { id: 4711 },
    { headers: { [`{${WSA}}MessageID`]: 'urn:mine' } },
  );
  expect(reply.headers[`{${WSA}}RelatesTo`]).toBe('urn:mine');

  const bare = createServer({ handlers: () => 1, middleware: [wsAddressing()] });
  const { text } = await post(bare, envelope('<Count xmlns="urn:t"/>', { header: usual('urn:t#Count') }));
  expect(addressingIn(text).Action).toBe('urn:t#CountResponse');
});

test('a client refuses the answer to another request', async () => {
  const { text } = await service().send(usual());
  const transport = { send: async () => ({ status: 200, header: () => undefined, content: text }) };
  const call = createClient({ contract, transport }).call('GetOrder', { id: 4711 });
  await expect(call).rejects.toThrow(TransportError);
  await expect(call).rejects.toThrow(/answered the message "urn:id:1"/);
});

test('its headers are signed with the Body', async () => {
  const { key, cert } = await (await createAuthority()).issue('till');
  const { verdict } = secured({ trust: { certificates: [cert], headers: [`{${WSA}}To`] } }, { contract });
  const xml = await requestOf({ sign: { key, cert } }, 'GetOrder', { id: 4711 }, { contract });
  expect(await verdict(xml.replace('/orders</wsa:To>', '/other</wsa:To>'))).toMatch(/The To is not as it was signed/);
  expect(await verdict(xml)).toBe('accepted');
});

test('a signed header cannot be hidden from it, to choose another operation', async () => {
  const { key, cert } = await (await createAuthority()).issue('till');
  const xmlOfTwins = addressedWsdl('<wsaw:UsingAddressing/>').replace('"tns:EchoOrderIn"', '"tns:GetOrderIn"');
  const twins = await loadWsdl({ xml: xmlOfTwins });
  const { verdict, seen } = secured({ trust: { certificates: [cert] } }, { contract: twins });
  const xml = await requestOf({ sign: { key, cert } }, 'GetOrder', { id: 4711 }, { contract: twins });
  const hidden = xml.replace(/(<\/wsse:Security>)(.*)(?=<\/soap:Header>)/, '$2$1');
  expect(await verdict(hidden, { soapaction: ECHO })).toMatch(/The signed Action is not in its place/);
  expect(seen).toEqual([]);
});

test('on failover, To names the endpoint that is tried', async () => {
  const local = new LocalTransport(service().server);
  const send = (request) =>
    request.url.endsWith('/down')
      ? Promise.reject(new TransportError('Down', { mayHaveArrived: false }))
      : local.send(request);
  const endpoint = ['http://127.0.0.1/down', 'http://127.0.0.1/up'];
  const client = createClient({ contract, endpoint, transport: { send }, keepXml: true });
  expect(addressingIn((await client.call('GetOrder', { id: 4711 })).requestXml).To).toBe(endpoint[1]);
});

test('`required: false` overrules a contract that demands the headers', async () => {
  for (const header of ['', block('Action', GET)]) {
    expect(faultOf((await service().send(header)).text).code).toBe('MessageAddressingHeaderRequired');
    expect((await service({ middleware: [wsAddressing()] }).send(header)).status).toBe(500);
    expect((await service({ middleware: [wsAddressing({ required: false })] }).send(header)).status).toBe(200);
  }
});

test('a format that has no headers is served without them', async () => {
  const body = [{ name: 'GetOrder', namespace: 'urn:example:orders' }];
  const { send, GetOrder } = service({ deserializer: { deserialize: () => ({ body, read: () => ({ id: 4711n }) }) } });
  expect((await send('')).status).toBe(200);
  expect(GetOrder).toHaveBeenCalledOnce();
});

describe('the version 2004/08', () => {
  const OLD = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
  const ANONYMOUS = `${OLD}/role/anonymous`;
  const old = (header) => header.replaceAll(WSA, OLD);
  const middleware = [wsAddressing({ version: '2004/08' })];

  test('a client sends it alone, whatever the contract says, and is answered in it', async () => {
    const { requestXml, xml } = await service().client({ middleware }).call('GetOrder', { id: 4711 });
    const request = addressingIn(requestXml);
    expect(request).toMatchObject({ Action: GET, ReplyTo: ANONYMOUS });
    expect(addressingIn(xml)).toMatchObject({ RelatesTo: request.MessageID, To: ANONYMOUS });
    expect(requestXml + xml).not.toContain(WSA);
  });

  test("is turned on by WCF's policy assertion", async () => {
    const assertion = `<wsp:Policy><UsingAddressing xmlns="${OLD}/policy"/></wsp:Policy>`;
    const { client, send } = service({ contract: await loadWsdl({ xml: addressedWsdl(assertion) }) });
    expect(addressingIn((await client().call('GetOrder', { id: 4711 })).xml).To).toBe(ANONYMOUS);
    expect(faultOf((await send('')).text).code).toBe('MessageInformationHeaderRequired');
  });

  test('reference properties and parameters come back unmarked', async () => {
    const references = ['Properties', 'Parameters'].map(
      (kind) => `<a:Reference${kind}><${kind} xmlns="urn:t">1</${kind}></a:Reference${kind}>`,
    );
    const { text } = await service().send(old(usual() + to('ReplyTo', ANONYMOUS, references.join(''))));
    expect(addressingIn(text)).toMatchObject({ Properties: '1', Parameters: '1' });
    expect(text).not.toContain('IsReferenceParameter');
  });

  test.for([
    [block('MessageID', 'urn:id:1'), 'MessageInformationHeaderRequired'],
    [usual() + block('Action', GET), 'InvalidMessageInformationHeader'],
    [usual() + to('ReplyTo', 'http://127.0.0.1:9/'), 'InvalidMessageInformationHeader'],
  ])('has its own fault codes: %#', async ([header, code]) => {
    const { text } = await service().send(old(header));
    expect(faultOf(text).code).toBe(code);
    expect(addressingIn(text)).toMatchObject({ Action: `${OLD}/fault`, RelatesTo: 'urn:id:1' });
  });

  test('a server that names it takes no other', async () => {
    const { send } = service({ middleware });
    expect((await send(old(usual()))).status).toBe(200);
    expect(faultOf((await send(usual())).text).message).toBe(`Expected the header {${OLD}}Action, got none`);
  });

  test('a client refuses the answer to another request', async () => {
    const send = (xml) => xml.replace(/(RelatesTo[^>]*)>urn:uuid:/, '$1 RelationshipType="wsa:Reply">urn:other:');
    const client = service({ middleware: [{ send }] }).client({ middleware });
    await expect(client.call('GetOrder', { id: 4711 })).rejects.toThrow('answered the message "urn:other:');
  });

  test('no other version is taken', () => expect(() => wsAddressing({ version: '2004' })).toThrow('"2004/08"'));
});

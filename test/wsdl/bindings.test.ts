import { createClient, createServer, loadWsdl, LocalTransport } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { bodyOf } from '../support/soap.js';
import { definitions, echoing, port, types } from './support.js';

const ELEMENTS = types(...['a', 'b', 'c'].map((name) => `<xs:element name="${name}" type="xs:int"/>`));
const load = (...lines) => loadWsdl({ xml: definitions(ELEMENTS, ...lines) });

const message = (name, ...parts) =>
  `<message name="${name}">${parts.map((part) => (part.startsWith('<') ? part : `<part name="${part}Part" element="t:${part}"/>`)).join('')}</message>`;

const bound = (abstract, concrete, style = 'document') =>
  `<portType name="P">${abstract}</portType><binding name="B" type="t:P"><soap:binding style="${style}"/>${concrete}</binding>`;

function connected(contract, handlers) {
  const client = createClient({ contract, transport: new LocalTransport(createServer({ contract, handlers })) });
  return (name, value, options?) => client.call(name, value, { ...options, keepXml: true });
}

describe('several services, ports and bindings', () => {
  const loading = load(
    echoing({ Echo: 't:a' }),
    '<binding name="B12" type="t:P"><soap12:binding/><operation name="Echo"><soap12:operation soapAction="urn:echo"/></operation></binding>',
    '<binding name="Get" type="t:P" xmlns:http="http://schemas.xmlsoap.org/wsdl/http/"><http:binding verb="GET"/><operation name="Echo"/></binding>',
    `<service name="Live">${port('Get', 'Get')}${port('Main')}${port('New', 'B12', 'soap12')}</service>`,
    `<service name="Test">${port('Main')}</service>`,
  );

  test('are all there, but for those that are not SOAP', async () => {
    const { ports, operations } = await loading;
    expect(ports.map(({ service, name, version, address }) => [service, name, version, address])).toEqual([
      ['Live', 'Main', '1.1', 'http://127.0.0.1:9/Main'],
      ['Live', 'New', '1.2', 'http://127.0.0.1:9/New'],
      ['Test', 'Main', '1.1', 'http://127.0.0.1:9/Main'],
    ]);
    expect(operations.map(({ version, action }) => [version, action])).toEqual([
      ['1.1', ''],
      ['1.2', 'urn:echo'],
    ]);
  });

  test('are served together, or narrowed by name', async () => {
    const contract = await loading;
    const call = connected(contract, { Echo: (value) => value + 1 });
    for (const version of ['1.1', '1.2']) expect((await call('Echo', 1, { version })).value).toBe(2);
    expect(contract.port('New').operations.map(({ version }) => version)).toEqual(['1.2']);
    expect(contract.port('Test.Main').ports[0].service).toBe('Test');
    expect(() => contract.port('Main')).toThrow('several ports named "Main". Choose one of: Live.Main, Test.Main.');
    expect(() => contract.port('Get')).toThrow('no SOAP port "Get"');
    expect(() => contract.operation('Ecko')).toThrow('Did you mean "Echo"?');
  });
});

test('a WSDL with no service has a port for its binding', async () => {
  expect((await load(echoing({ Echo: 't:a' }))).ports).toMatchObject([{ name: 'B', address: undefined }]);
});

describe('overloaded operations', () => {
  const abstract = (input) =>
    `<operation name="Find"><input name="By${input}" message="t:${input}"/><output message="t:C"/></operation>`;
  const concrete = (input) =>
    `<operation name="Find"><soap:operation soapAction="urn:${input}"/><input name="By${input}"/><output name="Found"/></operation>`;
  const loading = load(
    message('A', 'a') + message('B', 'b') + message('C', 'c'),
    bound(abstract('A') + abstract('B'), concrete('B') + concrete('A')),
  );

  test("are paired with their bindings by their inputs' names, not by their order", async () => {
    expect((await loading).find('Find').map(({ action, input }) => [action, input.body[0].element.name])).toEqual([
      ['urn:B', 'b'],
      ['urn:A', 'a'],
    ]);
  });

  test('are called and handled by those names', async () => {
    const call = connected(await loading, { ByA: (value) => value + 10, ByB: (value) => value + 20 });
    expect([(await call('ByA', 1)).value, (await call('ByB', 1)).value]).toEqual([11, 21]);
  });
});

describe('the parts of a message', () => {
  const withInput = (input, style?) =>
    load(
      message('In', 'a', 'b', 'c') + message('Other', 'c'),
      bound(
        '<operation name="Op"><input message="t:In"/></operation>',
        `<operation name="Op"><input>${input}</input></operation>`,
        style,
      ),
    );
  const header = (name, part) => `<soap:header message="t:${name}" part="${part}" use="literal"/>`;

  test.for([
    ['all go in the body', '<soap:body/>', { aPart: 1, bPart: 2, cPart: 3 }, {}, ['a', 'b', 'c']],
    ['are chosen by parts=', '<soap:body parts="cPart aPart"/>', { aPart: 1, cPart: 3 }, {}, ['a', 'c']],
    ['are all left out by an empty parts=', '<soap:body parts=""/>', {}, {}, []],
    [
      'leave the body for a header',
      `<soap:body/>${header('In', 'bPart')}`,
      { aPart: 1, cPart: 3 },
      { b: 2 },
      ['a', 'c'],
    ],
    [
      "are joined by another message's header",
      `${header('Other', 'cPart')}<soap:body parts="aPart"/>`,
      1,
      { c: 3 },
      ['a'],
    ],
  ])('%s', async ([, input, value, headers, body]) => {
    let received;
    const call = connected(await withInput(input), (value, { headers }) => void (received = [value, { ...headers }]));
    const { requestXml } = await call('Op', value, { headers });
    expect(bodyOf(requestXml).map(({ name }) => name)).toEqual(body);
    expect(received).toEqual([value, headers]);
  });

  test("in rpc style stand in a wrapper, in the binding's namespace", async () => {
    const contract = await withInput('<soap:body namespace="urn:rpc" parts="bPart"/>', 'rpc');
    const [wrapper] = bodyOf((await connected(contract, () => undefined)('Op', { bPart: 2 })).requestXml);
    expect([wrapper.namespace, wrapper.name, ...wrapper.elements().map(({ name }) => name)]).toEqual([
      'urn:rpc',
      'Op',
      'b',
    ]);
  });
});

test("an operation's style overrides its binding's, and one that the service starts is left out", async () => {
  const contract = await load(
    message('M', '<part name="n" type="xs:int"/>'),
    bound(
      '<operation name="Rpc"><input message="t:M"/></operation><operation name="Notify"><output message="t:M"/></operation>',
      '<operation name="Rpc"><soap:operation style="rpc"/></operation><operation name="Notify"/>',
    ),
  );
  expect(contract.operations.map(({ name, style, output }) => [name, style, output])).toEqual([
    ['Rpc', 'rpc', undefined],
  ]);
});

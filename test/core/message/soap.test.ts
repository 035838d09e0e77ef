import { createServer, parseXml } from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { BODIES, desk, deskHandlers, outline } from '../../support/desk.js';
import { bodyOf, ENVELOPE, envelope, faultOf, post } from '../../support/soap.js';

const TYPES = { '1.1': 'text/xml', '1.2': 'application/soap+xml' };
const headersOf = (text) => parseXml(text).elements('Header')[0]?.elements() ?? [];
const resolved = (node) => node.attribute('qname').replace(/^(\w+):/, (_, prefix) => `{${node.resolve(prefix)}}`);

describe.each(['1.1', '1.2'])('SOAP %s', (version) => {
  const send = (options, body, header = '') =>
    post(createServer({ contract: desk, handlers: deskHandlers, ...options }), envelope(body, { version, header }), {
      'content-type': TYPES[version],
    });
  const sender = version === '1.1' ? { code: 'Client', status: 500 } : { code: 'Sender', status: 400 };

  test.for([
    ['Wrapped', ['{urn:desk}WrappedResponse=[{urn:desk}text=hello]']],
    ['Bare', ['{urn:desk}label=bare 7']],
    ['Pair', ['{urn:desk}label=SEVEN', '{urn:desk}count=8']],
    ['Empty', []],
    ['Add', ['{urn:desk}AddResponse=[sum=5]']],
  ])('%s is answered in its own style and version', async ([operation, expected]) => {
    const { status, headers, text } = await send({}, BODIES[operation]);
    expect([status, headers['content-type']]).toEqual([200, `${TYPES[version]}; charset=utf-8`]);
    expect(parseXml(text).namespace).toBe(ENVELOPE[version]);
    expect(bodyOf(text).map(outline)).toEqual(expected);
  });

  test('a one-way operation gets 202 and no envelope', async () => {
    const Notify = vi.fn();
    expect(await send({ handlers: { Notify } }, BODIES.Notify)).toMatchObject({ status: 202, text: '' });
    expect(Notify.mock.calls[0][0]).toBe('hello');
  });

  test('declared headers are typed in both directions', async () => {
    let seen;
    const Wrapped = (input, { headers, responseHeaders }) => {
      seen = headers;
      responseHeaders.Quota = { left: 3 };
      return input;
    };
    const header = '<Session xmlns="urn:desk"><id>9007199254740993</id></Session><x xmlns="urn:other">1</x>';
    const { text } = await send({ handlers: { Wrapped } }, BODIES.Wrapped, header);
    expect(seen).toEqual({ Session: { id: 9007199254740993n }, '{urn:other}x': '1' });
    expect(headersOf(text).map(outline)).toEqual(['{urn:desk}Quota=[{urn:desk}left=3]']);
  });

  test('an invalid header is the fault of the caller, and no handler runs', async () => {
    const Wrapped = vi.fn();
    const header = '<Session xmlns="urn:desk"><id>one</id></Session>';
    const { status, text } = await send({ handlers: { Wrapped } }, BODIES.Wrapped, header);
    expect({ status, ...faultOf(text) }).toEqual({ ...sender, message: 'Session/id: expected xs:long, got "one"' });
    expect(Wrapped).not.toHaveBeenCalled();
  });

  describe('mustUnderstand', () => {
    const role = version === '1.1' ? 's:actor' : 's:role';
    const next = version === '1.1' ? 'http://schemas.xmlsoap.org/soap/actor/next' : `${ENVELOPE['1.2']}/role/next`;
    const block = (attributes) => `<x:Seal xmlns:x="urn:other" ${attributes}/>`;

    test.for([
      ['s:mustUnderstand="1"', true],
      ['s:mustUnderstand="true"', true],
      ['s:mustUnderstand="0"', false],
      ['mustUnderstand="1"', false],
      [`s:mustUnderstand="1" ${role}="${next}"`, true],
      [`s:mustUnderstand="1" ${role}="${ENVELOPE['1.2']}/role/ultimateReceiver"`, true],
      [`s:mustUnderstand="1" ${role}="${ENVELOPE['1.2']}/role/none"`, false],
      [`s:mustUnderstand="1" ${role}="urn:ours"`, true],
      [`s:mustUnderstand="1" ${role}="urn:theirs"`, false],
    ])('%s: refused is %s', async ([attributes, refused]) => {
      const Bare = vi.fn(() => 'ran');
      const { status, text } = await send({ handlers: { Bare }, roles: ['urn:ours'] }, BODIES.Bare, block(attributes));
      expect([status, Bare.mock.calls.length]).toEqual(refused ? [500, 0] : [200, 1]);
      if (!refused) return;
      expect(faultOf(text)).toEqual({ code: 'MustUnderstand', message: 'Header not understood: {urn:other}Seal' });
      expect(headersOf(text).map((node) => [node.name, resolved(node)])).toEqual(
        version === '1.2' ? [['NotUnderstood', '{urn:other}Seal']] : [],
      );
    });

    test('the server or its middleware can say that it understands', async () => {
      const understands = ['{urn:other}Seal'];
      for (const options of [{ understands }, { middleware: [{ understands }] }]) {
        expect((await send(options, BODIES.Bare, block('s:mustUnderstand="1"'))).status).toBe(200);
      }
    });

    test('a declared header is understood only by the operation that declares it', async () => {
      const header = '<Session xmlns="urn:desk" s:mustUnderstand="1"><id>1</id></Session>';
      expect((await send({}, BODIES.Wrapped, header)).status).toBe(200);
      expect(faultOf((await send({}, BODIES.Bare, header)).text).code).toBe('MustUnderstand');
    });

    test('it comes before the faults of the body', async () => {
      for (const body of ['<unknown/>', '<count xmlns="urn:desk">seven</count>']) {
        expect(faultOf((await send({}, body, block('s:mustUnderstand="1"'))).text).code).toBe('MustUnderstand');
      }
    });
  });

  test('an operation with no handler is not implemented', async () => {
    const { status, text } = await send({ handlers: {} }, BODIES.Bare);
    expect({ status, ...faultOf(text) }).toEqual({
      status: 500,
      code: version === '1.1' ? 'Server' : 'Receiver',
      message: 'The operation Bare is not implemented',
    });
  });

  test('an unknown operation is named, with the nearest', async () => {
    const { status, text } = await send({}, '<count>7</count>');
    expect({ status, ...faultOf(text) }).toEqual({
      ...sender,
      message: 'Unknown operation: none takes <count>. Did you mean <{urn:desk}count>?',
    });
  });
});

test.for([
  ['an unknown namespace', desk, '<Envelope xmlns="urn:soap-3"><Body/></Envelope>', ['1.2', '1.1']],
  ['1.2 at a 1.1 port', desk.port('soap11'), envelope('', { version: '1.2' }), ['1.1']],
  ['1.1 at a 1.2 port', desk.port('soap12'), envelope(''), ['1.2']],
])('%s is a VersionMismatch in SOAP 1.1, with Upgrade', async ([, contract, request, supported]) => {
  const { status, text } = await post(createServer({ contract, handlers: deskHandlers }), request);
  expect([status, parseXml(text).namespace, faultOf(text).code]).toEqual([500, ENVELOPE['1.1'], 'VersionMismatch']);
  const [upgrade] = headersOf(text);
  expect([upgrade.namespace, upgrade.name]).toEqual([ENVELOPE['1.2'], 'Upgrade']);
  expect(upgrade.elements().map(resolved)).toEqual(supported.map((version) => `{${ENVELOPE[version]}}Envelope`));
});

test('the envelope decides the version, not the Content-Type', async () => {
  const server = createServer({ contract: desk, handlers: deskHandlers });
  const { headers } = await post(server, envelope(BODIES.Bare, { version: '1.2' }), { 'content-type': 'text/xml' });
  expect(headers['content-type']).toMatch(/^application\/soap\+xml/);
});

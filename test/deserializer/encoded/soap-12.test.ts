import { createClient, createServer, loadWsdl, LocalTransport, parseXml, SoapSerializer } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { echoValue, encodedContract } from '../../support/encoded.js';
import { bodyOf, envelope, faultOf, post } from '../../support/soap.js';

const ENC = 'http://www.w3.org/2003/05/soap-encoding';
const RPC = 'http://www.w3.org/2003/05/soap-rpc';
const contract = await loadWsdl(new URL('../../wsdl/cases/rpc.wsdl', import.meta.url));

async function send(body, { version = '1.2', header = '', ...options } = {}) {
  const inputs = [];
  const handlers = {
    divide: (input) => (inputs.push(input), { whole: 3, rest: 1 }),
    walk: (input) => void inputs.push(input),
  };
  const xml = envelope(body.replace(/^<(t:\w+)/, '<$1 xmlns:t="urn:t"'), { version, header });
  return { ...(await post(createServer({ contract, handlers, ...options }), xml)), input: inputs[0] };
}

/** The code of a SOAP 1.2 fault, and its subcode with the namespace. */
function codesOf(text) {
  const [value] = bodyOf(text)[0].elements('Code')[0].elements('Subcode')[0]?.elements('Value') ?? [];
  const [prefix, name] = value?.text.split(':') ?? [];
  return [faultOf(text).code, value && `{${value.resolve(prefix)}}${name}`];
}

describe('a request is accepted', () => {
  test.for([
    ['<t:walk><head><n>1</n><next xsi:nil="true"/></head></t:walk>', { head: { n: 1, next: null } }],
    ['<t:walk><head xsi:nil="1"/></t:walk>', { head: null }],
    ['<t:walk/>', {}],
    ['<t:divide><a>7</a></t:divide>', { a: 7 }],
    [`<t:divide><t:a s:encodingStyle="${ENC}">7</t:a><t:b>2</t:b></t:divide>`, { a: 7, b: 2 }],
    ['<t:divide><a enc:id="x">7</a><b enc:ref="x"/></t:divide>', { a: 7, b: 7 }],
    ['<t:divide><first>2</first><second>7</second></t:divide>', { a: 7, b: 2 }],
  ])('%s', async ([body, input]) => expect(await send(body)).toMatchObject({ status: 200, input }));

  test('with a reference into the header', async () => {
    const header = '<Holder xmlns="urn:h"><Data enc:id="x">7</Data></Holder>';
    expect((await send('<t:divide><a enc:ref="#x"/><b>2</b></t:divide>', { header })).input).toEqual({ a: 7, b: 2 });
  });
});

test.for([
  ['<t:divide><a>seven</a><b>2</b></t:divide>', 'Sender', `{${RPC}}BadArguments`],
  ['<t:divide><a>7</a><b>2</b><c>1</c></t:divide>', 'Sender', `{${RPC}}BadArguments`],
  ['<t:walk><head><n>1</n></head></t:walk>', 'Sender', `{${RPC}}BadArguments`],
  ['<t:divide><a enc:id="x">7</a><b enc:id="y" enc:ref="x"/></t:divide>', 'Sender', `{${RPC}}BadArguments`],
  ['<t:divide><a enc:ref="lost"/><b>2</b></t:divide>', 'Sender', `{${ENC}}MissingID`],
  [
    '<t:walk><head><n enc:id="x">1</n><next><n enc:id="x">1</n><next enc:ref="x"/></next></head></t:walk>',
    'Sender',
    `{${ENC}}DuplicateID`,
  ],
  ['<t:divide s:encodingStyle="urn:other"><a>7</a><b>2</b></t:divide>', 'DataEncodingUnknown', undefined],
  ['<t:divide><a s:encodingStyle="urn:other">7</a><b>2</b></t:divide>', 'DataEncodingUnknown', undefined],
])('%s gets its own fault', async ([body, ...codes]) => expect(codesOf((await send(body)).text)).toEqual(codes));

test('an id that stands twice is refused by full validation even if nothing refers to it', async () => {
  const body = '<t:divide><a enc:id="x">7</a><b enc:id="x">2</b></t:divide>';
  expect((await send(body)).status).toBe(200);
  expect(codesOf((await send(body, { validation: 'full' })).text)).toEqual(['Sender', `{${ENC}}DuplicateID`]);
});

test('SOAP 1.1 has no such subcodes', async () => {
  const server = createServer({ contract: await encodedContract(), handlers: echoValue });
  const { text } = await post(server, envelope('<t:long xmlns:t="urn:t"><value href="#lost"/></t:long>'));
  expect(faultOf(text).code).toBe('Client');
});

test('only an operation that returns something names a result', async () => {
  const resultOf = (text) => bodyOf(text)[0].elements('result', RPC)[0]?.text;
  expect(resultOf((await send('<t:divide><a>7</a><b>2</b></t:divide>')).text)).toBeUndefined();
  const server = createServer({ contract: await encodedContract('1.2'), handlers: echoValue });
  const request = envelope('<t:long xmlns:t="urn:t"><value>1</value></t:long>', { version: '1.2' });
  expect(resultOf((await post(server, request)).text)).toBe('return');
});

describe('a client', () => {
  const handlers = { divide: () => ({ whole: 3, rest: 1 }), walk() {} };
  const clientOf = (options = {}, middleware = []) =>
    createClient({
      contract,
      keepXml: true,
      transport: new LocalTransport(createServer({ contract, handlers, middleware })),
      ...options,
    });

  test('sends parameters in parameterOrder, and nil for any member', async () => {
    const { requestXml } = await clientOf().call('divide', { a: 7, b: 2 });
    expect(
      bodyOf(requestXml)[0]
        .elements()
        .map(({ name }) => name),
    ).toEqual(['b', 'a']);
    expect((await clientOf().call('walk', { head: { n: 1, next: null } })).requestXml).toContain(
      '<next xsi:nil="true"',
    );
  });

  test('refuses a response that leaves a part out, if it is strict', async () => {
    const send = (xml) => xml.replace(/<rest.*<\/rest>/, '');
    const call = clientOf({ validation: 'strict' }, [{ send }]).call('divide', { a: 7, b: 2 });
    await expect(call).rejects.toThrow('expected <rest>, got none');
  });

  test.for([
    ['http://schemas.xmlsoap.org/soap/encoding/', 'href="#id0"'],
    [`urn:more ${ENC}`, 'soapenc:ref="id0"'],
    ['', 'soapenc:ref="id0"'],
  ])('writes the encodingStyle "%s"', async ([encodingStyle, reference]) => {
    const head = { n: 1, next: undefined };
    head.next = head;
    const { requestXml } = await clientOf({ serializer: new SoapSerializer({ encodingStyle }) }).call('walk', { head });
    expect(requestXml).toContain(reference);
    const written = bodyOf(requestXml)[0].attribute('encodingStyle', parseXml(requestXml).namespace);
    expect(written).toBe(encodingStyle || undefined);
  });
});

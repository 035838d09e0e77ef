import { createServer, parseXml, SoapData, SoapFault, ValidationError } from 'soapwright';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { BODIES, desk, outline } from '../../support/desk.js';
import { bodyOf, ENVELOPE, envelope, faultOf, post } from '../../support/soap.js';

afterEach(() => vi.restoreAllMocks());

async function answerTo(Wrapped, { version = '1.1', ...options } = {}) {
  const onError = vi.fn();
  const server = createServer({ contract: desk, handlers: { Wrapped }, onError, ...options });
  const response = await post(server, envelope(BODIES.Wrapped, { version }));
  const [fault] = bodyOf(response.text);
  const detail = fault.elements().find(({ name }) => /^detail$/i.test(name));
  return { ...response, ...faultOf(response.text), fault, detail: detail?.elements().map(outline), onError };
}

const throwing = (thrown, options?) =>
  answerTo(() => {
    throw thrown;
  }, options);

describe('a SoapFault', () => {
  const fault = new SoapFault({
    code: 'Client',
    subcodes: ['Closed'],
    message: 'We <are> closed & away\r',
    role: 'urn:front',
    detail: { Refused: { code: 9007199254740993n } },
    headers: { Quota: { left: 0 } },
  });
  const detail = '[{urn:desk}Refused=[{urn:desk}code=9007199254740993]]';

  test('is written whole in SOAP 1.1', async () => {
    const { status, text, onError, ...got } = await throwing(fault);
    expect([status, got.fault.elements().map(outline)]).toEqual([
      500,
      ['faultcode=soap:Client.Closed', `faultstring=${fault.message}`, 'faultactor=urn:front', `detail=${detail}`],
    ]);
    expect(outline(parseXml(text).elements('Header')[0].elements()[0])).toBe('{urn:desk}Quota=[{urn:desk}left=0]');
    expect(onError).not.toHaveBeenCalled();
  });

  test('is written whole in SOAP 1.2', async () => {
    const got = await throwing(fault, { version: '1.2' });
    expect([got.status, outline(got.fault).replaceAll(`{${ENVELOPE['1.2']}}`, '~')]).toEqual([
      400,
      '~Fault=[~Code=[~Value=soap:Sender ~Subcode=[~Value=soap:Closed]] ' +
        `~Reason=[~Text=${fault.message}] ~Role=urn:front ~Detail=${detail}]`,
    ]);
  });

  test.for([
    ['Sender', 'Client', 'Sender', 400],
    ['Receiver', 'Server', 'Receiver', 500],
    [undefined, 'Server', 'Receiver', 500],
    ['Server.Custom', 'Server.Custom', 'Receiver', 500],
    ['{urn:bank}Overdrawn', 'Overdrawn', 'Receiver', 500],
  ])('with the code %s is %s in 1.1 and %s in 1.2', async ([code, old, current, status]) => {
    const thrown = new SoapFault({ code, message: 'No' });
    expect(await throwing(thrown)).toMatchObject({ code: old, status: 500 });
    expect(await throwing(thrown, { version: '1.2' })).toMatchObject({ code: current, status });
  });

  test('keeps a dotted code as a subcode in 1.2', async () => {
    const { fault } = await throwing(new SoapFault({ code: 'Server.Custom', message: 'No' }), { version: '1.2' });
    expect(fault.elements('Code')[0].elements('Subcode')[0].elements('Value')[0].text).toBe('soap:Custom');
  });

  test('gets through though XML cannot carry its message', async () => {
    expect((await throwing(new SoapFault({ message: 'a\0b' }))).message).toBe('a\uFFFDb');
  });

  test('with a detail that breaks its schema is a bug of the server', async () => {
    const got = await throwing(new SoapFault({ code: 'Client', message: 'No', detail: { Refused: { code: 'x' } } }));
    expect(got.code).toBe('Server');
    expect(got.onError.mock.calls[0][0].message).toBe('Refused/code: expected xs:long, got "x"');
  });
});

test.for(['1.1', '1.2'])('an object whose serialize() gives a Fault is that fault, in SOAP %s', async (version) => {
  const xml = `<e:Fault xmlns:e="${ENVELOPE['1.1']}"><faultcode>e:Client</faultcode><faultstring>Own</faultstring>
    <detail><why xmlns="urn:x">late</why></detail></e:Fault>`;
  expect(await throwing({ serialize: () => xml }, { version })).toMatchObject({
    code: version === '1.1' ? 'Client' : 'Sender',
    message: 'Own',
    detail: ['{urn:x}why=late'],
  });
});

test('any other XML from serialize() is the detail of a Server fault', async () => {
  const got = await throwing({ serialize: () => '<why xmlns="urn:x">late</why>' });
  expect(got).toMatchObject({ code: 'Server', detail: ['{urn:x}why=late'] });
});

test('a SoapData is the detail of a Server fault', async () => {
  const got = await throwing(new SoapData({ name: 'why', namespace: 'urn:x', value: 'late' }));
  expect(got).toMatchObject({ code: 'Server', detail: ['{urn:x}why=late'] });
});

test('a string is the text of a Server fault', async () => {
  expect(await throwing('Out of soap')).toMatchObject({ code: 'Server', message: 'Out of soap' });
});

describe('anything else', () => {
  test.for([
    ['an Error', new Error('secret')],
    ['undefined', undefined],
    ['null', null],
    ['a number', 7],
    ['a ValidationError from a call of its own', new ValidationError('secret', 'secret')],
  ])('as %s, is hidden behind a reference', async ([, thrown]) => {
    const { code, message, text, onError } = await throwing(thrown);
    const [[error, { id, context }]] = onError.mock.calls;
    expect([code, message]).toEqual(['Server', `Internal server error (reference ${id})`]);
    expect([error, context.operation]).toEqual([thrown, 'Wrapped']);
    expect(text).not.toContain('secret');
  });

  test('shows its message with exposeErrors, but never its stack', async () => {
    const { message, text } = await throwing(new Error('The disk is full'), { exposeErrors: true });
    expect(message).toMatch(/^The disk is full \(reference [\w-]+\)$/);
    expect(text).not.toContain('faults.test');
  });

  test('goes to stderr by default', async () => {
    const stderr = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    const error = new Error('secret');
    const { message } = await throwing(error, { onError: undefined });
    expect(stderr.mock.calls).toEqual([[expect.stringContaining(/reference (.*)\)/.exec(message)[1]), error]]);
  });
});

describe('the server survives', () => {
  const fail = () => {
    throw new Error('broken');
  };

  test.for([
    ['malformed XML from serialize()', () => Promise.reject({ serialize: () => '<a>' }), {}],
    ['an invalid value', () => ({ text: 7 }), {}],
    ['a character that XML cannot carry', () => ({ text: '\x01' }), {}],
    ['a getter that throws', () => Object.defineProperty({}, 'text', { get: fail, enumerable: true }), {}],
    ['a dispatcher that throws', undefined, { dispatcher: { dispatch: fail } }],
    ['a dispatcher that answers nonsense', undefined, { dispatcher: { dispatch: () => 'Wrapped' } }],
    ['a deserializer that throws', undefined, { deserializer: { deserialize: fail } }],
    ['a packager that throws', undefined, { packager: { unpack: fail, pack: () => ({ finish: (all) => all }) } }],
    ['middleware that throws', undefined, { middleware: [fail] }],
    ['a line break in an HTTP header', (input, context) => ((context.responseHttpHeaders.x = 'a\r\nb: c'), input), {}],
  ])('%s, with a whole Server fault', async ([, handler, options]) => {
    const { status, code, headers, onError } = await answerTo(handler, options);
    expect([status, code, onError.mock.calls.length, headers.x]).toEqual([500, 'Server', 1, undefined]);
  });

  test('an invalid value, whose path it reports', async () => {
    const { onError } = await answerTo(() => ({ text: 'a\x01' }));
    expect(onError.mock.calls[0][0].message).toBe('WrappedResponse/text: XML cannot carry the character U+0001');
  });

  test('a serializer that always throws', async () => {
    const onError = vi.fn();
    const server = createServer({ contract: desk, serializer: { serialize: fail }, onError });
    const { status, text } = await post(server, envelope(BODIES.Wrapped));
    expect([status, text]).toEqual([500, `Internal server error (reference ${onError.mock.calls[0][1].id})\n`]);
  });

  test.for([fail, async () => fail()])('an onError that fails, and tells stderr of both errors', async (onError) => {
    const stderr = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    expect((await throwing(new Error('first'), { onError })).code).toBe('Server');
    expect(stderr.mock.calls[0][1].errors.map(({ message }) => message)).toEqual(['first', 'broken']);
  });

  test('a trace callback that throws', async () => {
    const onError = vi.fn();
    const handlers = { Wrapped: (input) => input };
    const server = createServer({ contract: desk, handlers, trace: { all: fail }, onError });
    expect((await post(server, envelope(BODIES.Wrapped))).status).toBe(200);
    expect(onError.mock.calls[0][0].message).toBe('broken');
  });

  test('a handler that hangs, whose signal then aborts', async () => {
    let signal;
    const hang = (_, context) => new Promise(() => (signal = context.signal));
    const { code, message } = await answerTo(hang, { limits: { handlerTime: 20 } });
    expect([code, message, signal.aborted]).toEqual(['Server', expect.stringContaining('handlerTime'), true]);
  });

  test.for([{}, { header: () => undefined }, { header: () => undefined, content: 7 }, null])(
    'a request that is none: %j',
    async (request) => {
      expect((await createServer({ contract: desk, onError() {} }).handle(request)).status).toBe(500);
    },
  );
});

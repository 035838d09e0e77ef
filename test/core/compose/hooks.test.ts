import {
  ConfigurationError,
  createClient,
  createServer,
  LocalTransport,
  MtomPackager,
  SoapFault,
  SoapSerializer,
} from 'soapwright';
import { expect, test, vi } from 'vitest';
import { getOrder, handlers, order, orders } from '../../support/orders.js';
import { contractOf, faultOf, post } from '../../support/soap.js';

function recorder(name, log) {
  const note = (hook) => log.push(`${name} ${hook}`);
  return {
    observe: () => (note('observe'), ({ status }) => note(`status ${status}`)),
    receive: () => void note('receive'),
    async around(_, next) {
      note('in');
      const value = await next();
      note('out');
      return value;
    },
    fault: ({ code }) => note(`fault ${code}`),
    send: (xml) => (note('send'), xml),
  };
}

const serve = (middleware, options = {}) =>
  createServer({ contract: orders, handlers, middleware, onError() {}, ...options });

const fail = () => {
  throw new Error('broken');
};

test.for([
  [
    'a call',
    getOrder(),
    'a observe,b observe,a receive,b receive,a in,b in,b out,a out,a send,b send,a status 200,b status 200',
  ],
  [
    "a handler's fault",
    getOrder(1),
    'a observe,b observe,a receive,b receive,a in,b in,a fault Client,b fault Client,a send,b send,a status 500,b status 500',
  ],
  ['malformed XML', '<', 'a observe,b observe,a fault Client,b fault Client,a send,b send,a status 500,b status 500'],
])('on a server, the order of the hooks for %s', async ([, request, expected]) => {
  const log = [];
  await post(serve([recorder('a', log), recorder('b', log)]), request);
  expect(log.join()).toBe(expected);
});

test('on a client, send and receive run within around', async () => {
  const log = [];
  const middleware = [recorder('a', log), recorder('b', log)];
  await createClient({ contract: orders, transport: new LocalTransport(serve([])), middleware }).call('GetOrder', {
    id: 4711,
  });
  expect(log.join()).toBe('a in,b in,a send,b send,a receive,b receive,b out,a out');
});

test('prepare is told the settings and the side once, and may refuse them', () => {
  const prepare = vi.fn();
  serve([{ prepare, receive() {} }]);
  createClient({ contract: orders, middleware: [{ prepare, receive() {} }] });
  expect(prepare.mock.calls.map(([{ contract }, side]) => [contract === orders, side])).toEqual([
    [true, 'server'],
    [true, 'client'],
  ]);
  expect(() => serve([{ prepare: fail, receive() {} }])).toThrow('broken');
  expect(() => serve([{ recieve() {} }])).toThrow(ConfigurationError);
});

test('receive comes before dispatch, and may refuse the call', async () => {
  const dispatch = vi.fn();
  const receive = ({ body }, { operation }) => {
    throw new SoapFault({ code: 'Client', message: `${body[0].name} as "${operation}"` });
  };
  const { text } = await post(serve([{ receive }], { dispatcher: { dispatch } }), getOrder());
  expect(faultOf(text).message).toBe('GetOrder as ""');
  expect(dispatch).not.toHaveBeenCalled();
});

test('around may change the input and the value', async () => {
  const around = async (context, next) => {
    context.input = { id: 4711n };
    return { order: { ...(await next()).order, status: 'paid' } };
  };
  expect((await post(serve([around]), getOrder(1))).text).toContain('>paid<');
});

test("fault may add headers, and sees an unexpected error as the caller's fault", async () => {
  const fault = ({ message }, { responseHeaders }) => void (responseHeaders['{urn:t}Seen'] = message);
  const { text } = await post(serve([{ fault }], { handlers: { GetOrder: fail } }), getOrder());
  expect(text).toMatch(/Seen[^>]*>Internal server error/);
  expect(text).not.toContain('broken');
});

test.for([{ observe: fail }, { observe: () => fail }, { fault: fail }])(
  'a watcher that throws is reported, and changes no answer: %#',
  async (hooks) => {
    const onError = vi.fn();
    expect(faultOf((await post(serve([hooks], { onError }), getOrder(1))).text).message).toBe('No such order');
    expect(onError.mock.calls.map(([error]) => error.message)).toEqual(['broken']);
  },
);

test('nothing that send failed on is sent', async () => {
  const { status, text } = await post(serve([{ send: fail }]), getOrder());
  expect([status, text]).toEqual([500, expect.stringMatching(/^Internal server error/)]);
});

test("send gets text, and its result goes out in the serializer's charset", async () => {
  const send = (xml) => xml.replace('Example', 'Crème');
  const server = serve([{ send }], { serializer: new SoapSerializer({ charset: 'iso-8859-1' }) });
  const { content } = await server.handle({ header: () => undefined, content: getOrder() });
  expect(Buffer.from(content).toString('latin1')).toContain('>Crème Ltd<');
});

test('understands answers for a mandatory header', async () => {
  const request = getOrder(4711, { header: '<Mine xmlns="urn:t" s:mustUnderstand="1"/>' });
  expect(faultOf((await post(serve([]), request)).text).code).toBe('MustUnderstand');
  expect((await post(serve([{ understands: ['{urn:t}Mine'] }]), request)).status).toBe(200);
});

test.for([true, false])('keepXml: %s, on both sides', async (keepXml) => {
  const texts = [];
  const middleware = [{ keepXml, receive: (_, { xml }) => void texts.push(xml) }];
  await createClient({ contract: orders, transport: new LocalTransport(serve(middleware)), middleware }).call(
    'EchoOrder',
    { order },
  );
  expect(texts).toEqual(Array(2).fill(keepXml ? expect.stringContaining('Crème') : undefined));
});

test.for([true, false])('inlineBinary: %s, under MTOM', async (inlineBinary) => {
  const contract = await contractOf('<xs:element name="root" type="xs:base64Binary"/>');
  const transport = new LocalTransport(createServer({ contract, handlers: { Echo: (input) => input } }));
  const send = vi.fn((xml) => xml);
  const client = createClient({ contract, transport, packager: MtomPackager, middleware: [{ inlineBinary, send }] });
  expect(await client.operations.Echo(Buffer.from('abc'))).toEqual(Buffer.from('abc'));
  expect(send.mock.lastCall[0]).toContain(inlineBinary ? '>YWJj<' : ':Include');
});

import { ConfigurationError, createClient, createServer, SoapData, SoapFault, SoapHeader } from 'soapwright';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { pair } from '../../support/contractless.js';
import { handlers as orderHandlers, orders } from '../../support/orders.js';
import { envelope, listen, post } from '../../support/soap.js';

const handlers = {
  add: ({ arg0, arg1 }) => arg0 + arg1,
  echo: (input) => input,
  fail: () => Promise.reject(new SoapFault({ message: 'Out of soap' })),
};

function recorder() {
  const events = [];
  const texts = (side, signal) =>
    events.filter((event) => event.side === side && event.signal === signal).map(({ text }) => text);
  return { trace: { all: (event) => events.push(event) }, texts, log: () => events.map(({ text }) => text).join('\n') };
}

function watchStderr() {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  return () => write.mock.calls.map(([line]) => line);
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

test.for(['server', 'client'])('each signal says its part, on the %s', async (side) => {
  const { trace, texts } = recorder();
  const { client } = pair({ handlers, trace }, { trace });
  await client.operations.add(20, 22, new SoapHeader({ name: '{urn:h}Tenant', value: 'acme' }));
  await client.operations.fail().catch(() => undefined);
  const typed = pair({ contract: orders, handlers: orderHandlers, trace }, { contract: orders, trace });
  await typed.client.operations.GetOrder({ id: 4711 });
  const expected = {
    transport: /request .*<arg0[^>]*>20<.*\nresponse 200 .*>42</s,
    dispatch: /^add/,
    parameters: /^add .*20.*22/s,
    result: /^add 42/,
    headers: /Tenant.*acme/s,
    method: /^add /,
    freeform: /^GetOrder .*4711/s,
    fault: /^Server Out of soap/,
    objects: /created/,
    trace: /deserialize/,
    debug: /add/,
  };
  if (side === 'client') delete expected.dispatch;
  for (const [signal, text] of Object.entries(expected)) expect(texts(side, signal).join('\n'), signal).toMatch(text);
});

describe('choosing signals', () => {
  const traced = async (trace?) => {
    const lines = watchStderr();
    await pair({ handlers, trace }, { trace: [] }).client.operations.add(1, 2);
    return lines();
  };

  test('a list goes to stderr', async () =>
    expect(await traced(['result'])).toEqual(['soapwright server result: add 3\n']));

  test('a minus takes one out', async () => {
    const log = (await traced(['all', '-result'])).join('');
    expect(log).toContain('server dispatch:');
    expect(log).not.toContain('server result:');
  });

  test('each may have its own callback', async () => {
    const [result, all] = [vi.fn(), vi.fn()];
    expect(await traced({ result, dispatch: true, fault: false, all })).toEqual(['soapwright server dispatch: add\n']);
    expect(result.mock.calls).toEqual([[{ signal: 'result', side: 'server', text: 'add 3' }]]);
    expect(all.mock.calls.map(([{ signal }]) => signal)).toContain('parameters');
  });

  test('SOAPWRIGHT_TRACE chooses, unless the code does', async () => {
    vi.stubEnv('SOAPWRIGHT_TRACE', 'dispatch, result -dispatch');
    expect(await traced()).toEqual(['soapwright server result: add 3\n']);
  });

  test('a wrong choice is refused', () => {
    expect(() => createServer({ trace: ['reslut'] })).toThrow('Did you mean "result"');
    for (const trace of ['all', [1], { all: 'stderr' }])
      expect(() => createServer({ trace })).toThrow(ConfigurationError);
    vi.stubEnv('SOAPWRIGHT_TRACE', '1');
    expect(() => createServer({})).toThrow('SOAPWRIGHT_TRACE');
  });
});

test('while it is off there is no tracer, and no text is kept', async () => {
  const probe = (_, { trace, xml }) => [trace, xml].map((value) => typeof value);
  expect(await pair({ handlers: { probe } }).client.operations.probe()).toEqual(['undefined', 'undefined']);
});

test('a callback that throws or rejects costs no call', async () => {
  const trace = { result: () => Promise.reject(new Error('late')), dispatch: () => JSON.parse('') };
  const { client, errors } = pair({ handlers, trace });
  expect(await client.operations.add(1, 2)).toBe(3);
  expect(errors.map(({ name }) => name)).toEqual(['SyntaxError', 'Error']);
});

describe('credentials are masked', () => {
  test('in the transport', async () => {
    const { trace, log } = recorder();
    const { url } = await listen({ handlers, trace });
    const endpoint = `${String(url).replace('//', '//ada:hunter2@')}?api_key=hunter2`;
    const httpHeaders = { 'X-Api-Key': 'hunter2', Cookie: 'a=hunter2' };
    await createClient({ endpoint, namespace: 'urn:t', httpHeaders, trace }).operations.add(1, 2);
    expect(log()).toContain('***');
    expect(log()).not.toMatch(new RegExp(`hunter2|${btoa('ada:hunter2')}`));
  });

  const shared = { code: 'hunter2' };
  test.for([
    ['a field', { login: { user: 'ada', Password: 'hunter2' } }],
    ['all inside a field', { credentials: { a: ['hunter2'] } }],
    ['an attribute', { a: { '@token': 'hunter2' } }],
    ['a SoapData', [new SoapData({ name: 'password', value: 'hunter2' })]],
    ['raw XML', [new SoapData({ xml: '<w:Password xmlns:w="urn:w"><![CDATA[</a>hunter2]]></w:Password>' })]],
    ['a header', [new SoapHeader({ name: '{urn:h}SessionId', value: 'hunter2' })]],
    ['a map', [new Map([['password', 'hunter2']])]],
    ['a list of names and values', { a: [{ Key: 'password', Value: 'hunter2' }] }],
    ['a value that stands apart', { secret: shared, token: shared }],
  ])('in %s', async ([, input]) => {
    const { trace, log } = recorder();
    await pair({ handlers, trace }, { trace }).client.call('echo', input);
    expect(log()).toContain('***');
    expect(log()).not.toContain('hunter2');
  });

  test('in an error that quotes one', async () => {
    const { trace, log } = recorder();
    await post(createServer({ handlers, trace }), envelope('<echo><pin xsi:type="xsd:int">hunter2</pin></echo>'));
    expect(log()).toContain('echo/pin: expected xs:int, got ***');
    expect(log()).not.toContain('hunter2');
  });

  test.for(['<password>hunter2', '<password a="1', '<a token="hunter2', '<password><!-- </a> -->hunter2</password>'])(
    'in the odd request %s',
    async (content) => {
      const { trace, log } = recorder();
      await post(createServer({ handlers, trace }), envelope('|').split('|')[0] + content);
      expect(log()).toContain('Envelope');
      expect(log()).not.toContain('hunter2');
    },
  );
});

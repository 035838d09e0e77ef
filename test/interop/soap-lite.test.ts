import { fileURLToPath } from 'node:url';
import {
  createClient,
  ModuleDispatcher,
  SoapData,
  SoapFault,
  SoapHeader,
  SoapSerializer,
  SoapValues,
} from 'soapwright';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { echoValue, encodedContract } from '../support/encoded.js';
import { handlers, orders } from '../support/orders.js';
import { freePort, run, startPeer, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

const withSoapLite = withPeers('libsoap-lite-perl');

const counterClass = (remote) =>
  class {
    static remote = remote;
    constructor(count) {
      this.count = count;
    }
    add(step) {
      return (this.count += step);
    }
  };

withSoapLite('SOAP::Lite as the client', () => {
  let received;
  const modules = {
    Demo: {
      echo: (value) => (received = value),
      several: () => new SoapValues(1, new SoapData({ name: 'rest', value: 'two' }), [3]),
      bump: (count) => new SoapValues('done', new SoapData({ name: 'count', value: count + 1 })),
      fail: () => Promise.reject(new SoapFault({ code: 'Server.Custom', message: 'No', detail: { left: [0] } })),
    },
    Headed: {
      withContext: true,
      greet: ({ headers }) => new SoapValues(headers['{urn:h}Who'], new SoapHeader({ name: '{urn:h}Left', value: 9 })),
    },
    'My/Counter': counterClass('value'),
    'My/Kept': counterClass('reference'),
  };

  /** The list that some Perl ends in. It has `$soap`, a client for `urn:Demo`, and `$url`. */
  async function perl(code, options = { dispatcher: new ModuleDispatcher({ modules }) }) {
    const { url } = await listen(options);
    const program = `use strict; use utf8; use JSON::PP; use SOAP::Lite; my $url; BEGIN { $url = shift }
      sub Person::TO_JSON { +{ %{ $_[0] } } } sub People::TO_JSON { [@{ $_[0] }] }
      my $soap = SOAP::Lite->proxy($url)->uri('urn:Demo');
      print JSON::PP->new->utf8->convert_blessed->encode([do { ${code} }]);`;
    return JSON.parse(await run('perl', ['-', String(url)], { input: program }));
  }

  const VALUE = `{ int => 7, big => 4294967296, float => 1.5, text => 'a<b', none => undef, list => [1, [2, 'x']],
    empty => [], digits => SOAP::Data->type(string => '007'), wide => SOAP::Data->type(string => 'é€') }`;

  test.for([
    ['SOAP 1.1', ''],
    ['the schema of 1999', '->xmlschema(1999)'],
    ['a default namespace', `->default_ns('urn:Demo')`],
    ['a prefix, and indentation', `->ns('urn:Demo', 'd')->readable(1)`],
  ])('sends and gets values, with %s', async ([, setting]) => {
    const common = { text: 'a<b', none: null, empty: [], digits: '007', wide: 'é€' };
    const [echoed] = await perl(`$soap${setting}->echo(${VALUE})->result`);
    expect(received).toEqual({ ...common, int: 7, big: expect.anything(), float: 1.5, list: [1, [2, 'x']] });
    expect(echoed).toEqual({ ...common, int: '7', big: '4294967296', float: '1.5', list: ['1', ['2', 'x']] });
  });

  test('is understood in its dialect of SOAP 1.2, which has the arrays and references of 1.1', async () => {
    const code = `SOAP::Lite->soapversion('1.2'); my $ring = { list => [1] }; $ring->{self} = $ring;
      my $new = SOAP::Lite->proxy($url)->uri('urn:Demo')->envprefix('env');
      my $som = $new->echo({ n => 1 }); $new->echo($ring); $som->result, $som->dataof('/Envelope')->uri`;
    expect(await perl(code)).toEqual([{ n: '1' }, 'http://www.w3.org/2003/05/soap-envelope']);
    expect([received.list, received.self === received]).toEqual([[1], true]);
  });

  test('sends bytes, and a hash whose keys are not XML names', async () => {
    expect(await perl(`$soap->echo({ 'a b' => "\\0\\1" })->result`)).toEqual([{ 'a b': '\0\u0001' }]);
    expect(received).toEqual(new Map([['a b', Buffer.from([0, 1])]]));
  });

  test.for(['', '->multirefinplace(1)'])('keeps a cycle %s', async (setting) => {
    const code = `my $ring = { n => 1 }; $ring->{self} = $ring; my $got = $soap${setting}->echo([$ring, $ring])->result;
      map { 0 + ($_ == $got->[0]) } $got->[1], $got->[0]{self}`;
    expect(await perl(code)).toEqual([1, 1]);
    expect(received[1].self).toBe(received[0]);
  });

  test('gets out parameters, and has an in/out one updated', async () => {
    expect(await perl('$soap->several->paramsall')).toEqual(['1', 'two', ['3']]);
    expect(await perl('my $n = SOAP::Data->name(count => 1)->type("int"); $soap->bump($n); $n->value')).toEqual(['2']);
  });

  test('sends and gets headers', async () => {
    const code = `my $som = $soap->uri('urn:Headed')->greet(SOAP::Header->name(Who => 'Ada')->uri('urn:h'));
      $som->result, $som->valueof('//Header/Left')`;
    expect(await perl(code)).toEqual(['Ada', '9']);
  });

  test('gets a fault', async () =>
    expect(await perl('my $som = $soap->fail; $som->faultcode, $som->faultstring, $som->faultdetail')).toEqual([
      'soap:Server.Custom',
      'No',
      { left: ['0'] },
    ]));

  test.for([
    ['My::Counter', '6'],
    ['My::Kept', null],
  ])('uses a %s as if it were local', async ([name, field]) => {
    const code = `use SOAP::Lite +autodispatch => proxy => $url, uri => 'urn:';
      my $counter = ${name}->new(1); $counter->add(2), $counter->add(3), $counter->{count}`;
    expect(await perl(code)).toEqual(['3', '6', field]);
  });

  test('makes a stub from an encoded WSDL', async () => {
    const code = 'SOAP::Lite->service("$url?wsdl")->long(9007199254740993)';
    expect(await perl(code, { contract: await encodedContract(), handlers: echoValue })).toEqual(['9007199254740993']);
  });

  test('makes a stub from a literal WSDL, whose unqualified children only a lax server takes', async () => {
    const code = `my $stub = SOAP::Lite->service("$url?wsdl")->on_fault(sub { die $_[1]->faultstring });
      eval { $stub->GetOrder(4711)->{id} } // "$@"`;
    expect(await perl(code, { contract: orders, handlers, validation: 'lax' })).toEqual(['4711']);
    expect(await perl(code, { contract: orders, handlers })).toEqual([expect.stringContaining('expected')]);
  });

  test('calls an encoded contract with no names', async () => {
    const code = `$soap->uri('urn:t')->people([{ name => 12, age => 36 }])->result`;
    expect(await perl(code, { contract: await encodedContract(), handlers: echoValue })).toEqual([
      [{ name: '12', age: '36', friend: null }],
    ]);
  });
});

withSoapLite('SOAP::Lite as the server', () => {
  let client;
  beforeAll(async () => {
    const port = await freePort();
    await startPeer('perl', [fileURLToPath(new URL('perl/lite-server.pl', import.meta.url)), port], { port });
    // It serves one connection at a time.
    const httpHeaders = { connection: 'close' };
    client = createClient({ endpoint: `http://127.0.0.1:${port}/`, namespace: 'urn:Demo', httpHeaders });
  });
  afterAll(() => client.close());

  test.for(['1.1', '1.2'])('echoes values in SOAP %s', async (version) => {
    // It cannot read the arrays of SOAP 1.2.
    const list = version === '1.1' ? [1, [2, 'x']] : undefined;
    const value = { int: 7, float: 1.5, text: 'a<b', none: null, list, bytes: Buffer.from([0, 255]) };
    expect(await client.with({ version }).operations.echo(value)).toEqual(value);
  });

  test('sees the encoding URI that was asked for', async () => {
    const encodingStyle = 'urn:example:more http://schemas.xmlsoap.org/soap/encoding/';
    const own = client.with({ namespace: 'urn:Headed', serializer: new SoapSerializer({ encodingStyle }) });
    expect(await own.operations.attribute('{http://schemas.xmlsoap.org/soap/envelope/}encodingStyle')).toBe(
      encodingStyle,
    );
  });

  test('blesses a struct whose type has no namespace', async () => {
    expect(await client.operations.class({ $type: 'Person', name: 'Ada' })).toBe('Person');
    expect(await client.operations.class(new SoapData({ type: 'My::Counter', value: { count: 1 } }))).toBe(
      'My::Counter',
    );
  });

  test('sees the attributes of a method that is given as SoapData', async () => {
    const method = new SoapData({ name: '{urn:Headed}attribute', prefix: 'h', attributes: { mode: 'fast' } });
    expect((await client.call(method, ['mode'])).value).toBe('fast');
  });

  test('echoes a map, and nothing', async () => {
    expect(await client.operations.echo({ 'a b': 1 })).toEqual(new Map([['a b', 1]]));
    expect(await client.operations.nothing()).toBeUndefined();
  });

  test('takes and gives cycles', async () => {
    const [ring, again] = await client.operations.ring();
    expect([again === ring, ring.self === ring, ring.name]).toEqual([true, true, 'ring']);
    expect(await client.operations.same(ring, ring)).toBe(true);
  });

  test('gives out parameters', async () => {
    expect(await client.call('several')).toMatchObject({ value: 1, out: ['two', [3]], outByName: { rest: 'two' } });
    const count = new SoapData({ name: 'count', value: 1 });
    await client.operations.bump(count);
    expect(count.value).toBe(2);
  });

  test('takes and gives headers', async () => {
    const reply = await client.call('greet', [], { namespace: 'urn:Headed', headers: { '{urn:h}Who': 'Ada' } });
    expect(reply).toMatchObject({ value: 'Hello Ada', headers: { '{urn:h}Left': 9 } });
  });

  test('gives a fault', () =>
    expect(client.operations.fail()).rejects.toMatchObject({
      code: 'Server',
      subcodes: ['Custom'],
      message: 'Out of soap',
      detail: { Stock: { left: 0 } },
    }));

  test.for([
    ['urn:My/Counter', 6],
    ['urn:My/Kept', undefined],
  ])('has remote objects in %s', async ([namespace, field]) => {
    const { operations } = client.with({ namespace });
    const counter = await operations.new(1);
    expect([await operations.add(counter, 2), await operations.add(counter, 3), counter.count]).toEqual([3, 6, field]);
  });
});

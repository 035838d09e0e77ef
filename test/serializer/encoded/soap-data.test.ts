import { ConfigurationError, parseXml, SoapData, SoapHeader, SoapSerializer, SoapValues, XmlError } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { pair } from '../../support/contractless.js';
import { bodyOf, ENVELOPE, envelope, post } from '../../support/soap.js';

/** The request that a client writes for these parameters. */
async function request(parameters, options = {}, clientOptions = {}) {
  const { client } = pair({ handlers: { call() {} } }, { serializer: new SoapSerializer(options), ...clientOptions });
  return (await client.call('call', parameters)).requestXml;
}
const written = async (value, options?) => /<m:call[^>]*>(.*)<\/m:call>/s.exec(await request([value], options))[1];
const data = (options) => new SoapData(options);

describe('SoapData', () => {
  test.for([
    [{ name: 'n', value: 1 }, '<n xsi:type="xsd:int">1</n>'],
    [{ value: '12', type: 'int' }, '<arg0 xsi:type="xsd:int">12</arg0>'],
    [{ value: 12, type: 'xs:string' }, '<arg0 xsi:type="xsd:string">12</arg0>'],
    [{ value: 1.5, type: 'xsd:decimal' }, '<arg0 xsi:type="xsd:decimal">1.5</arg0>'],
    [{ value: 'hi', type: 'base64' }, '<arg0 xsi:type="xsd:base64Binary">aGk=</arg0>'],
    [{ value: 'a', type: 'soapenc:string' }, '<arg0 xsi:type="soapenc:string">a</arg0>'],
    [{ value: new Date(0), type: 'date' }, '<arg0 xsi:type="xsd:date">1970-01-01</arg0>'],
    [{ value: 1, type: '' }, '<arg0>1</arg0>'],
    [{ value: null }, '<arg0 xsi:nil="true"/>'],
    [{ name: 'flag' }, '<flag/>'],
    [{ name: 'n', namespace: 'urn:n', prefix: 'p' }, '<p:n xmlns:p="urn:n"/>'],
    [{ name: '{urn:n}n', prefix: '', value: { a: null } }, '<n xmlns="urn:n"><a xsi:nil="true"/></n>'],
    [{ attributes: { a: '"<', 'xml:lang': 'de' } }, '<arg0 a="&quot;&lt;" xml:lang="de"/>'],
    [{ encodingStyle: 'urn:style' }, '<arg0 soap:encodingStyle="urn:style"/>'],
    [{ children: [data({ name: 'a' }), data({ name: 'b' }), data({ name: 'a' })] }, '<arg0><a/><b/><a/></arg0>'],
    [{ value: { a: data({ type: '', value: 1 }) } }, '<arg0><a>1</a></arg0>'],
    [{ name: 'n', xml: 'one <b>two</b>' }, '<n>one <b>two</b></n>'],
    [{ xml: '<?xml version="1.0"?><a xsi:type="xsd:int">1</a><b/>' }, '<a xsi:type="xsd:int">1</a><b/>'],
  ])('%o', async ([options, xml]) =>
    expect((await written(data(options))).replace(/ xmlns:xs.="[^"]*"/g, '')).toBe(xml),
  );

  test('gives a struct a type of its own, and the items of an array their name', async () => {
    const value = [data({ name: 'size', type: '{urn:t}Size', value: { w: 1 } })];
    const [array] = bodyOf(await request([value]))[0].elements();
    const [item] = array.elements('size');
    const [prefix, name] = item.attributes[0].value.split(':');
    expect([item.resolve(prefix), name]).toEqual(['urn:t', 'Size']);
    expect(array.attribute('arrayType', 'http://schemas.xmlsoap.org/soap/encoding/')).toBe(`${prefix}:Size[1]`);
  });

  test.for(['<a>', '<a/></fragment><fragment>', '&nbsp;', '<p:a/>'])('refuses the XML %s', (xml) =>
    expect(() => data({ xml })).toThrow(XmlError),
  );

  test.for([
    [{ value: 'x', type: 'int' }, 'call/arg0: expected xs:int, got "x"'],
    [{ value: 1, type: 'itn' }, 'call/arg0: expected a built-in type or "{namespace}Name", got "itn"'],
    [{ name: 'a b', value: 1 }, '"a b" is not an XML name'],
    [{ attributes: { 'a="1" b': 1 } }, 'is not an attribute name'],
    [{ value: 'a\0' }, 'arg0'],
  ])('refuses %o', ([options, reason]) => expect(written(data(options))).rejects.toThrow(reason));

  test('refuses an option that it does not have', () => {
    expect(() => data({ uri: 'urn:n' })).toThrow(ConfigurationError);
    expect(() => data({ name: 'n', mustUnderstand: true })).toThrow('mustUnderstand');
    expect(() => new SoapHeader({ name: 'n', mustUnderstnad: true })).toThrow('Did you mean "mustUnderstand"');
    expect(() => data('n')).toThrow('takes an object');
  });
});

describe('the look-up of types', () => {
  test('can be changed', async () => {
    const typeOf = (value, usual) => (usual === 'xs:int' ? 'xs:long' : undefined);
    expect(await written({ a: 1, b: true }, { typeOf })).toMatch(/<a xsi:type="xsd:long">.*<b xsi:type="xsd:boolean">/);
  });

  test('can be turned off', async () =>
    expect(await written({ a: 1, b: data({ type: 'int', value: 2 }) }, { typeOf: false })).toBe(
      '<arg0><a>1</a><b xsi:type="xsd:int">2</b></arg0>',
    ));

  test.for([
    [() => 1, 'a function'],
    [Symbol(), 'a symbol'],
    [new URL('http://a/'), 'this URL'],
    [Promise.resolve(), 'this Promise'],
  ])('refuses %o, unless the hook takes it', async ([value, kind]) => {
    await expect(written({ a: value })).rejects.toThrow(`call/arg0/a: cannot write ${kind}`);
    const onUnserializable = (given, path) => (given === value ? path : undefined);
    expect(await written({ a: value }, { onUnserializable })).toContain('>call/arg0/a</a>');
  });
});

describe('SoapHeader', () => {
  const header = new SoapHeader({ name: '{urn:h}Key', value: 'k', mustUnderstand: true, actor: 'urn:gate' });
  test.for([
    ['1.1', '1', 'actor'],
    ['1.2', 'true', 'role'],
  ])('in SOAP %s', async ([version, flag, actor]) => {
    const root = parseXml(await request([header, 1], {}, { version }));
    const [block] = root.elements('Header')[0].elements('Key', 'urn:h');
    expect(['mustUnderstand', actor].map((name) => block.attribute(name, ENVELOPE[version]))).toEqual([
      flag,
      'urn:gate',
    ]);
    expect(root.elements('Body')[0].elements()[0].elements()).toHaveLength(1);
  });
});

describe('a handler may return', () => {
  const call = (value) => pair({ handlers: { call: () => value } }).client.call('call');

  test('nothing, or null', async () => {
    expect(bodyOf((await call(undefined)).xml)[0].children).toEqual([]);
    expect([(await call(undefined)).value, (await call(null)).value]).toEqual([undefined, null]);
  });

  test('several values and headers', async () => {
    const header = new SoapHeader({ name: '{urn:h}Left', value: 9 });
    expect(await call(new SoapValues(1, header, data({ name: 'rest', value: 2 }), null))).toMatchObject({
      value: 1,
      out: [2, null],
      outByName: { rest: 2, out2: null },
      headers: { '{urn:h}Left': 9 },
    });
  });
});

describe('options', () => {
  const respond = (options, value: unknown = 'é€') => {
    const { server } = pair({ handlers: { call: () => value }, serializer: new SoapSerializer(options) });
    return server.handle({
      header: () => undefined,
      content: envelope('<m:call xmlns:m="urn:t"/>', { encoded: true }),
    });
  };
  const text = async (options, value?) => (await respond(options, value)).text();

  test('readable indents, and leaves text alone', async () =>
    expect(await text({ readable: true, typeOf: false }, { a: ' x ' })).toMatch(
      /\n {2}<soap:Body>\n {4}<m:callResponse [^>]*>\n {6}<return>\n {8}<a> x <\/a>\n {6}<\/return>/,
    ));

  test('prefixes', async () => {
    const xml = await text({ envelopePrefix: 'SOAP-ENV', encodingPrefix: 'SOAP-ENC', prefix: 'ns' }, []);
    expect(xml).toMatch(/<SOAP-ENV:Body><ns:callResponse xmlns:ns="urn:t".*SOAP-ENC:arrayType/);
  });

  test.for(['soap', 'xsi', 'xsd', 'soapenc', 'q1'])('the prefix %s hides no other', async (prefix) => {
    const value = [{ $type: '{urn:t}T', a: 1, b: null }];
    const serializer = new SoapSerializer({ prefix });
    const { client } = pair({ handlers: { call: ({ arg0 }) => arg0 }, serializer }, { serializer });
    expect(await client.operations.call(value)).toEqual(value);
  });

  test('a default namespace', async () =>
    expect(bodyOf(await text({ prefix: '' }))[0]).toMatchObject({
      prefix: '',
      namespace: 'urn:t',
      children: [{ name: 'return', namespace: 'urn:t' }],
    }));

  test('a charset, with references for what it lacks', async () => {
    const { headers, content } = await respond({ charset: 'iso-8859-1' });
    expect(headers['content-type']).toBe('text/xml; charset=iso-8859-1');
    expect(Buffer.from(content).toString('latin1')).toMatch(/encoding="ISO-8859-1".*>é&#(8364|x20ac);</i);
  });

  test('a Content-Type without charset', async () =>
    expect((await respond({ charsetParameter: false })).headers['content-type']).toBe('text/xml'));

  test("the response element's name and attributes", async () => {
    const [named] = bodyOf(await text({ responseName: '{urn:r}Reply', responseAttributes: { '{urn:a}v': '2' } }));
    expect([named.namespace, named.name, named.attribute('v', 'urn:a')]).toEqual(['urn:r', 'Reply', '2']);
    expect(bodyOf(await text({ responseName: (name) => `${name}Result` }))[0].name).toBe('callResult');
  });

  test('a literal request gets a literal response, qualified as it was', async () => {
    const { server } = pair({ handlers: { call: ({ n }) => ({ n: [n, n] }) } });
    const { text } = await post(server, envelope('<call xmlns="urn:t"><n>1</n></call>'));
    expect(text).toContain('<callResponse xmlns="urn:t"><n>1</n><n>1</n></callResponse>');
  });

  test.for([
    { redable: true },
    { envelopePrefix: 'a b' },
    { encodingPrefix: 'xsi' },
    { prefix: '1' },
    { prefix: 'xmlns' },
    { charset: 'klingon' },
    { references: 'apart' },
    { schemaNamespace: 'urn:x' },
    { typeOf: true },
    { onUnserializable: 'skip' },
    { responseName: 'a b' },
  ])('%j is refused', (options) => expect(() => new SoapSerializer(options)).toThrow(ConfigurationError));
});

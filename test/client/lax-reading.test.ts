import { inspect } from 'node:util';
import {
  createClient,
  createServer,
  plainValues,
  SoapFault,
  SoapSerializer,
  TransportError,
  ValidationError,
} from 'soapwright';
import { describe, expect, test, vi } from 'vitest';
import { answeredBy, caseContract, caseFile, inPieces, quirks } from '../support/cases.js';
import { desk } from '../support/desk.js';
import { answering, failureOf, rawServer } from '../support/raw-server.js';
import { contractOf, envelope, post } from '../support/soap.js';

const reply = (name) => caseFile(`replies/reply-${name}.xml`);
const getItem = (content, options?) => answeredBy(content, options).call('GetItem', { id: 7 });
const withFields = (fields) => String(reply('ok')).replace('</name>', `</name>${fields}`);
const SOAP = { id: 7, name: 'Soap' };

describe.each([
  ['empty-int', { count: null }],
  ['empty-decimal', { price: null }],
  ['empty-boolean', { active: null }],
  ['empty-datetime', { changed: null }],
  ['zero-date', { due: null }],
  ['boolean-capital', { active: true }],
  ['comma-decimal', { price: '4.50' }],
  ['datetime-with-space', { changed: '2026-03-01T09:30:00' }],
  ['datetime-in-date', { due: '2026-03-01T00:00:00' }],
  ['int-overflow', { count: 3_000_000_000 }],
  ['elements-in-string', { note: '<row xmlns=""><a>1</a></row>' }],
  ['children-unqualified', {}],
  ['root-no-namespace', {}],
  ['root-other-namespace', {}],
  ['warning-before-envelope', {}],
  ['junk-after-envelope', {}],
  ['mime-labelled-xml', {}],
  ['xsi-undeclared', { count: null }],
  ['control-raw', { note: expect.stringMatching(/^one[^\w ]two$/) }],
  ['control-reference', { note: 'one\x01two\x0B' }],
  ['latin1-header-says-utf8', { name: 'Café' }],
])('the reply %s', (name, fields) => {
  test.for([Infinity, 7])('is mended with a warning, in pieces of %d bytes', async (size) => {
    const onWarning = vi.fn();
    const { value, warnings } = await getItem(size === Infinity ? reply(name) : inPieces(reply(name), size), {
      onWarning,
    });
    expect(value).toEqual({ item: [{ ...SOAP, ...fields }] });
    expect(warnings).not.toEqual([]);
    expect(onWarning.mock.calls.map(([warning]) => warning)).toEqual(warnings);
  });

  test('is an error in strict reading', () => expect(getItem(reply(name), { validation: 'strict' })).rejects.toThrow());
});

test('a clean reply has no warnings', async () => {
  expect(await getItem(reply('ok'))).toMatchObject({ value: { item: [SOAP] }, warnings: [] });
});

test.for([
  ['root-other-name', /expected <\{urn:example:quirks\}GetItemResponse>, got <.*GetItem\.Response>/],
  ['empty-body', /expected <.*GetItemResponse>, got nothing/],
  ['bad-utf8-byte', /replyCharset/],
  ['bare-ampersand', /bare "&" must.*line 1, column 161/],
])('the reply %s has no sure meaning', ([name, message]) => expect(getItem(reply(name))).rejects.toThrow(message));

test.for([
  '<price>1,234</price>',
  '<count>1.000</count>',
  '<count>9007199254740993</count>',
  '<active>yes</active>',
  '<due>01/02/2026</due>',
])('%s could mean two things, and the error names the place, the text and the option', async (field) => {
  const [, name, text] = /<(\w+)>([^<]*)/.exec(field);
  const error = await failureOf(getItem(withFields(field)));
  expect(error).toBeInstanceOf(ValidationError);
  for (const part of [`GetItemResponse/item[1]/${name}`, text, 'onInvalid']) expect(error.message).toContain(part);
});

test.for([
  ['<count> \n</count>', { count: null }],
  ['<count>5.0</count>', { count: 5 }],
  ['<price>0,125</price>', { price: '0.125' }],
  ['<price>1.5E-3</price>', { price: '0.0015' }],
  ['<changed>0000-00-00 00:00:00</changed>', { changed: null }],
  ['<changed>2026-03-01T09:30:00+0100</changed>', { changed: '2026-03-01T09:30:00+01:00' }],
  ['<state>lost</state>', { state: 'lost' }],
  ['<note>a &lt; <b>b</b> c</note>', { note: 'a &lt; <b>b</b> c' }],
  ['<note><![CDATA[&#1;]]>&#2;</note>', { note: '&#1;\x02' }],
  ['<note unit="g">x</note>', { note: 'x' }],
  ['<note>x</note><count>1</count>', { note: 'x', count: 1 }],
  ['<extra/>', { $any: [expect.objectContaining({ name: 'extra' })] }],
  [
    '<note xmlns="urn:o">theirs</note><note>ours</note>',
    { note: 'ours', $any: [expect.objectContaining({ text: 'theirs' })] },
  ],
])('%s is read, with a warning at its path', async ([fields, expected]) => {
  const { value, warnings } = await getItem(withFields(fields));
  expect(value).toEqual({ item: [{ ...SOAP, ...expected }] });
  expect(warnings[0].path).toMatch(/^GetItemResponse\/item/);
});

test('an empty attribute is null, and a header and a detail are mended like the body', async () => {
  const contract = await contractOf(
    '<xs:element name="root"><xs:complexType><xs:attribute name="n" type="xs:int"/></xs:complexType></xs:element>',
  );
  const attribute = await answeredBy(envelope('<root xmlns="urn:t" n=""/>'), { contract }).call('Echo', {});
  expect(attribute).toMatchObject({ value: { n: null }, warnings: [{ path: 'root/@n' }] });

  const fault =
    '<s:Fault><faultcode>s:Client</faultcode><faultstring>No</faultstring><detail><Refused><code/></Refused></detail></s:Fault>';
  const onWarning = vi.fn();
  const client = answeredBy(envelope(fault, { header: '<Quota><left>3.0</left></Quota>' }), {
    contract: desk,
    onWarning,
    status: 500,
  });
  const error = await failureOf(client.call('Wrapped', { text: '' }));
  expect([error.headers, error.detail]).toEqual([{ Quota: { left: 3 } }, { Refused: { code: null } }]);
  expect(onWarning.mock.calls.map(([{ path }]) => path)).toEqual(
    expect.arrayContaining(['Quota/left', 'Refused/code']),
  );
});

test.for([
  `<html><body><pre>${reply('ok')}</pre></body></html>`,
  `Bad request: <code>${reply('ok')}</code>`,
  `<!-- ${reply('ok')} --><p>Down</p>`,
  `${reply('ok')}${reply('ok')}`,
])('a page that only quotes an envelope is an error: %#', (page) =>
  expect(getItem(page)).rejects.toThrow(TransportError),
);

test('a control character in an unknown element can be shown as JSON', async () => {
  expect(JSON.stringify((await getItem(withFields('<extra>&#1;</extra>'))).value)).toContain('>&#1;</extra>');
});

test('a Fault in another namespace is a fault', async () => {
  const error = await failureOf(getItem(reply('fault-other-namespace'), { status: 500 }));
  expect(error).toBeInstanceOf(SoapFault);
  expect(error).toMatchObject({ code: 'Client', message: 'No stock' });
});

test('the user can name the charset, and rewrite the text', async () => {
  expect((await getItem(reply('bad-utf8-byte'), { replyCharset: 'windows-1252' })).value.item[0].name).toBe('Café');
  const rewriteReply = (xml) => xml.replace(' & ', ' &amp; ');
  expect((await getItem(reply('bare-ampersand'), { rewriteReply })).value.item[0].note).toBe('salt & pepper');
  expect(() => answeredBy('', { replyCharset: 'klingon' })).toThrow('"replyCharset" must be');
  await expect(getItem(reply('ok'), { rewriteReply: () => Promise.reject(new RangeError('mine')) })).rejects.toThrow(
    RangeError,
  );
});

test('onInvalid gives the value, but only after middleware has seen the message', async () => {
  const contract = await caseContract('vendors/bad-scalar.wsdl');
  const onInvalid = vi.fn(() => -1);
  const call = (options) => answeredBy(caseFile('vendors/bad-scalar.xml'), { contract, ...options }).call('Get', {});
  const refusing = { receive: () => Promise.reject(new Error('bad signature')) };
  await expect(call({ onInvalid, middleware: [refusing] })).rejects.toThrow('bad signature');
  expect(onInvalid).not.toHaveBeenCalled();
  expect(await call({ onInvalid })).toMatchObject({
    value: { name: 'Annex', floors: -1 },
    warnings: [{ path: 'GetResponse/floors' }],
  });
  expect(onInvalid).toHaveBeenCalledExactlyOnceWith({ path: 'GetResponse/floors', type: 'xs:int', text: 'MANY' });
  await expect(call({ onInvalid() {} })).rejects.toThrow('"MANY"');
  expect(() => call({ onInvalid, validation: 'strict' })).toThrow('"onInvalid" is for lax reading');
});

test('nothing is repaired for middleware that checks the exact text', () =>
  expect(getItem(reply('junk-after-envelope'), { middleware: [{ exactXml: true }] })).rejects.toThrow(
    'not a SOAP message',
  ));

test.for(['wrapper', 'child'])('a %s in the wrong namespace keeps its key', async (name) => {
  const contract = await caseContract('vendors/wrong-namespace.wsdl');
  const { value, warnings } = await answeredBy(caseFile(`vendors/wrong-namespace-${name}.xml`), { contract }).call(
    'Get',
    {},
  );
  expect([value, warnings.length]).toEqual([{ name: 'Annex' }, 1]);
});

test('a long list in the wrong namespace leaves room for other warnings', async () => {
  const items = (item) => item.repeat(500) + item.replace('</name>', '</name><count/>');
  const { warnings } = await getItem(String(reply('children-unqualified')).replace(/<item>.*<\/item>/, items));
  expect(warnings.map(({ path }) => path.replace('GetItemResponse/', ''))).toEqual([
    'item',
    'item[1]/id',
    'item[1]/name',
    'item[501]/count',
    'item[501]/count',
  ]);
});

test('warnings are capped and masked, and limits hold in a repaired reply', async () => {
  const many = String(reply('empty-int')).replace(/<item>.*<\/item>/, (item) => item.repeat(500));
  const { warnings } = await getItem(many);
  expect([warnings.length, warnings.at(-1).message]).toEqual([100, 'further warnings are left out']);
  await expect(getItem(`Notice${many}`, { limits: { elements: 50 } })).rejects.toThrow('limits.elements');

  const contract = await contractOf(
    '<xs:element name="root"><xs:complexType><xs:sequence><xs:element name="password" type="xs:decimal" minOccurs="0"/></xs:sequence></xs:complexType></xs:element>',
  );
  const secret = await answeredBy(envelope('<root xmlns="urn:t"><password>47,11</password></root>'), { contract }).call(
    'Echo',
    {},
  );
  expect(secret.warnings).toHaveLength(1);
  expect(secret.warnings[0].message).not.toContain('47');
});

test('a mandatory header that nobody understood is a warning', async () => {
  const xml = String(reply('ok')).replace(
    '<s:Body>',
    '<s:Header><Hop xmlns="urn:o" s:mustUnderstand="1"/></s:Header>$&',
  );
  expect((await getItem(xml)).warnings).toEqual([
    { path: 'Header/Hop', message: expect.stringContaining('mustUnderstand') },
  ]);
});

test('a lax client calls past an undeclared type, with a warning', async () => {
  const contract = await caseContract('replies/wsdl-undeclared-type-optional.wsdl');
  expect(await getItem(reply('ok'), { contract })).toMatchObject({
    value: { item: [SOAP] },
    warnings: [{ path: 'GetItem' }],
  });
  await expect(getItem(reply('ok'), { contract, validation: 'strict' })).rejects.toThrow('not declared');
});

test("a literal SOAP 1.2 reply may name its result, as PHP's does", async () => {
  const contract = await caseContract('soap/rpc-literal.wsdl');
  const body =
    '<t:sameResponse xmlns:t="urn:t"><r:result xmlns:r="http://www.w3.org/2003/05/soap-rpc">n</r:result><n>1</n></t:sameResponse>';
  const client = answeredBy(envelope(body, { version: '1.2' }), { contract, validation: 'strict' });
  expect(await client.operations.same({ n: 1 })).toEqual({ n: 1 });
});

test('a call can name its port, and is warned if it must', async () => {
  const client = answeredBy('', { status: 202, contract: await caseContract('../wsdl/cases/same-name-ports.wsdl') });
  expect((await client.call('run', { seat: 'a' })).warnings[0].message).toMatch(/Book, Cancel/);
  expect((await client.call('run', { seat: 'a' }, { port: 'Cancel' })).warnings).toEqual([]);
  expect(client.sent.map((xml) => /:(Book|Cancel)/.exec(xml)[1])).toEqual(['Book', 'Cancel']);
  await expect(client.call('run', {}, { port: 'Cancle' })).rejects.toThrow('no SOAP port');
});

test("a DataSet's rows are plain values, and one row is still a list", async () => {
  const table =
    '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"/><d:diffgram xmlns:d="urn:d"><Set xmlns=""><Row d:id="1"><town>Ayr</town><n xsi:nil="true"/></Row></Set></d:diffgram>';
  const xml = envelope(
    `<GetTableResponse xmlns="urn:example:quirks"><GetTableResult>${table}</GetTableResult></GetTableResponse>`,
  );
  const { GetTableResult } = await answeredBy(xml).operations.GetTable();
  expect(plainValues(GetTableResult.$any, { lists: ['Row'] }).diffgram.Set.Row).toEqual([
    { town: 'Ayr', n: null, $anyAttributes: { '{urn:d}id': '1' } },
  ]);
});

describe('a lax server', () => {
  const serve = async (xml, validation = 'lax') => {
    const [SaveItem, onWarning] = [vi.fn(), vi.fn()];
    const { status } = await post(
      createServer({ contract: quirks, validation, onWarning, handlers: { SaveItem } }),
      xml,
    );
    return { status, input: SaveItem.mock.calls[0]?.[0], warned: onWarning.mock.calls.length > 0 };
  };

  test.for([
    ['children-unqualified', {}],
    ['empty-boolean', { active: null }],
    ['empty-datetime', { changed: null }],
  ])('mends the request %s', async ([name, fields]) => {
    const xml = caseFile(`replies/request-${name}.xml`);
    expect(await serve(xml)).toEqual({ status: 200, input: { item: { ...SOAP, ...fields } }, warned: true });
    expect((await serve(xml, 'strict')).status).toBe(500);
  });

  test('mends the namespace of the body, but never bytes', async () => {
    const xml = String(caseFile('replies/request-empty-boolean.xml'));
    expect((await serve(xml.replace('quirks', 'older'))).input).toEqual({ item: { ...SOAP, active: null } });
    for (const broken of [`Notice ${xml}`, xml.replace('Soap', '&#1;')]) expect((await serve(broken)).status).toBe(500);
  });
});

describe('with keepXml', () => {
  test.for([
    ['a fault', reply('fault-other-namespace'), 500],
    ['an invalid value', withFields('<count>many</count>'), 200],
    ['a page', '<html>Down for lunch</html>', 503],
    ['broken XML', reply('bare-ampersand'), 200],
  ])('%s has both texts, and logging it does not print them', async ([, content, status]) => {
    const error = await failureOf(getItem(content, { status, keepXml: true }));
    expect([error.xml, error.requestXml]).toEqual([String(content), expect.stringContaining('GetItem')]);
    expect(inspect(error) + JSON.stringify(error)).not.toContain('ns1:GetItem');
    expect(await failureOf(getItem(content, { status }))).not.toHaveProperty('requestXml');
  });

  test('a 401 names the schemes that were offered', async () => {
    const { url } = await rawServer(answering('', 401, { 'www-authenticate': ['Negotiate', 'NTLM'] }));
    const error = await failureOf(
      createClient({ contract: quirks, endpoint: url, keepXml: true }).call('GetItem', { id: 7 }),
    );
    expect(error.message).toMatch(/401.*Negotiate, NTLM/);
    expect(error.requestXml).toContain('GetItem');
  });

  test('a 401 says whether a login was refused', async () => {
    const { url } = await rawServer(answering('', 401, { 'www-authenticate': 'Basic realm=a' }));
    const call = (auth) => createClient({ contract: quirks, endpoint: url, auth }).call('GetItem', { id: 7 });
    const login = { username: 'shop', password: 'lavender' };
    await expect(call(undefined)).rejects.toThrow(/401 \(it offers Basic\)$/);
    await expect(call(login)).rejects.toThrow(/401 \(it offers Basic\), and refused the login$/);
    const byUrl = createClient({ contract: quirks, endpoint: url.replace('//', '//shop:lavender@') });
    await expect(byUrl.call('GetItem', { id: 7 })).rejects.toThrow(/, and refused the login$/);
    await expect(call(() => ({ ...login, scheme: 'digest' }))).rejects.toThrow('is for Basic only');
  });
});

describe('other places of the same mends', async () => {
  const contract = await contractOf(`<xs:element name="root"><xs:complexType><xs:sequence>
    <xs:element name="list" minOccurs="0"><xs:simpleType><xs:list itemType="xs:int"/></xs:simpleType></xs:element>
    <xs:element name="union" minOccurs="0"><xs:simpleType><xs:union memberTypes="xs:int xs:boolean"/></xs:simpleType></xs:element>
    <xs:element name="day" type="xs:date" minOccurs="0"/><xs:element name="open" minOccurs="0"/>
    <xs:element name="n" type="xs:int" minOccurs="0" nillable="true"/><xs:element name="kind" type="xs:QName" minOccurs="0"/>
  </xs:sequence></xs:complexType></xs:element>`);
  const clientFor = (content, options = {}) =>
    answeredBy(envelope(`<root xmlns="urn:t">${content}</root>`), { contract, scalars: { date: 'Date' }, ...options });

  test.for([
    ['<list>1 5.0</list>', { list: [1, 5] }],
    ['<union>True</union>', { union: true }],
    ['<day>2026-03-01T23:00:00-05:00</day>', { day: new Date('2026-03-01') }],
    ['<open xsi:type="xs:int">4</open>', { open: { $type: 'xs:int', $value: 4 } }],
  ])('%s', async ([content, value]) => {
    expect(await clientFor(content).call('Echo', {})).toMatchObject({ value, warnings: [expect.anything()] });
  });

  test('the text of a nil element can be sent back', async () => {
    const client = clientFor('<n xsi:nil="true">4</n>', { writing: 'lax' });
    await client.call('Echo', await client.operations.Echo({}));
    expect(client.sent[1]).toContain('xsi:nil="true">4<');
  });

  test('an async onInvalid is refused, and so is a name that a default namespace would change', async () => {
    await expect(clientFor('<n>x</n>', { onInvalid: async () => 7 }).call('Echo', {})).rejects.toThrow(
      'cannot be async',
    );
    const serializer = new SoapSerializer({ prefix: '' });
    await expect(clientFor('', { serializer }).call('Echo', { kind: 'plain' })).rejects.toThrow('root/kind: the name');
  });
});

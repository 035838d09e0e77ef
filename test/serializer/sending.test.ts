import {
  cdata,
  createServer,
  fromXml,
  parseXml,
  plainValues,
  rawXml,
  SoapFault,
  SoapSerializer,
  toXml,
} from 'soapwright';
import { describe, expect, test } from 'vitest';
import { answeredBy, caseContract, caseFile, quirks } from '../support/cases.js';
import { BODIES, desk, outline } from '../support/desk.js';
import { failureOf } from '../support/raw-server.js';
import { bodyOf, envelope, post } from '../support/soap.js';

/** The request that a call sends. */
async function sent(input, { operation = 'SaveItem', call, ...options } = {}) {
  const client = answeredBy('', { status: 202, ...options });
  await client.call(operation, input, call);
  return client.sent[0];
}

const inBody = (xml) => /<\w+:Body>(.*)<\/\w+:Body>/s.exec(xml)[1];
const SOAP = { id: 7, name: 'Soap' };
const LAX = { writing: 'lax' };
const NS = 'urn:example:quirks';
const bare = (options = {}) => new SoapSerializer({ prefix: '', ...options });

test.for([
  ['omit-required', { name: 'Soap' }, LAX],
  ['date-outside-schema', { ...SOAP, due: '23091990' }, LAX],
  ['unknown-enum', { ...SOAP, state: 'lost' }, { call: LAX }],
  ['cdata', { ...SOAP, note: cdata('<a>1</a>') }],
  ['raw-xml', { ...SOAP, note: rawXml('<a>1</a>') }],
  ['self-closing', { id: 7, name: '' }, { serializer: bare({ selfClosing: true }) }],
  ['fixed-prefix', SOAP, { serializer: new SoapSerializer({ prefixes: { [NS]: 'acme' } }) }],
  ['fixed-prefix', SOAP, { serializer: new SoapSerializer({ prefix: 'acme' }) }],
])('%s can be sent', async ([name, item, options]) => {
  const xml = await sent({ item }, { serializer: bare(), ...options });
  const expected = String(caseFile(`replies/send-${name}.xml`));
  expect(inBody(xml)).toBe(inBody(expected).replace(/ xmlns:acme="[^"]*"/, ''));
  expect(bodyOf(xml).map(outline)).toEqual(bodyOf(expected).map(outline));
});

describe('lax writing', () => {
  test.for([
    [{ id: '5', name: 5 }, '<id>5</id><name>5</name>'],
    [{ id: 2 ** 40, name: '<&>' }, '<id>1099511627776</id><name>&lt;&amp;&gt;</name>'],
    [{ ...SOAP, price: null }, '<id>7</id><name>Soap</name>'],
    [{ id: [1, 2] }, '<id>1</id><id>2</id>'],
    [{ id: null }, '<id xsi:nil="true"/>'],
  ])('sends %o, which strict writing refuses', async ([item, xml]) => {
    expect(await sent({ item }, { ...LAX, serializer: bare() })).toContain(`<item>${xml}</item>`);
    await expect(sent({ item })).rejects.toThrow('expected');
  });

  test('takes one object for a list on a server, but no misspelt key', async () => {
    const request = envelope(`<GetItem xmlns="${NS}"><id>7</id></GetItem>`);
    const server = createServer({ contract: quirks, ...LAX, handlers: { GetItem: () => ({ item: SOAP }) } });
    expect((await fromXml(quirks, (await post(server, request)).text)).value).toEqual({ item: [SOAP] });
    await expect(sent({ item: { nmae: 'Soap' } }, LAX)).rejects.toThrow('Did you mean "name"?');
    await expect(sent({ item: { name: '\x01' } }, LAX)).rejects.toThrow('U+0001');
  });

  test('sends back what lax reading kept', async () => {
    const contract = await caseContract('vendors/no-lax-write.wsdl');
    const reply = String(caseFile('vendors/no-lax-write.xml'));
    const odd = reply.replace(
      '<GetResponse',
      '$& xmlns:x="http://www.w3.org/2001/XMLSchema-instance" x:type="Newer" more="1"',
    );
    const value = await answeredBy(odd, { contract }).operations.Get({ name: '', rate: 1 });
    await expect(sent(value, { contract, operation: 'Get' })).rejects.toThrow('expected');
    const [body] = bodyOf(await sent(value, { contract, operation: 'Get', ...LAX }));
    expect(body.elements().map(outline)).toEqual(bodyOf(reply)[0].elements().map(outline));
    expect(body.attributes.map((attribute) => attribute.value)).toEqual(['ns1:Newer', '1']);
  });
});

describe('rawXml', () => {
  const RAW = "<a  b='1'\r\n><!-- c --><![CDATA[<]]>&#65;</a >";

  test('is sent byte for byte in a field, a header and as the body, and a string stays text', async () => {
    expect(await sent({ item: { ...SOAP, note: rawXml(`\uFEFF<?xml version="1.0"?>\n${RAW}`) } })).toContain(
      `note>${RAW}</`,
    );
    expect(inBody(await sent(rawXml(RAW + RAW)))).toBe(RAW + RAW);
    expect(await sent({ item: SOAP }, { headers: [rawXml(RAW)], call: { headers: [rawXml('<b/>')] } })).toContain(
      `Header>${RAW}<b/></`,
    );
    expect(await sent({ item: { ...SOAP, note: '<a/>' } })).toContain('&lt;a/&gt;');
  });

  test('stands for a whole element where it is that element, and else for its content', async () => {
    const item = `<item xmlns="${NS}"><id>1</id></item>`;
    expect(inBody(await sent({ item: rawXml(item) }))).toMatch(new RegExp(`SaveItem[^>]*>${item}</`));
    const session = (xml) =>
      sent({ text: '' }, { contract: desk, operation: 'Wrapped', headers: { Session: rawXml(xml) } });
    expect(await session('<Session xmlns="urn:desk"/>')).toContain('Header><Session xmlns="urn:desk"/></');
    expect(await session('<id>1</id>')).toMatch(/Session [^>]*><id>1<\/id><\/ns1:Session>/);
  });

  test.for(['<a>', '</raw><raw>', '<a/></ns1:note><x>', 'a & b', '<!DOCTYPE a><a/>', '<p:a/>', '\x01'])(
    '%j is refused with its place',
    (xml) =>
      expect(sent({ item: { ...SOAP, note: rawXml(xml) } })).rejects.toThrow(/^SaveItem\/item\/note: the raw XML/),
  );

  test('may use xsi and the chosen prefixes', async () => {
    const serializer = new SoapSerializer({ prefixes: { 'urn:p': 'p' } });
    const xml = await sent({ item: { ...SOAP, note: rawXml('<p:a xsi:type="xsd:int"/>') } }, { serializer });
    const [raw] = bodyOf(xml)[0].elements()[0].elements('note')[0].elements();
    expect([raw.namespace, raw.resolve('xsd')]).toEqual(['urn:p', 'http://www.w3.org/2001/XMLSchema']);
  });
});

test.for(['utf-8', 'iso-8859-1'])('cdata keeps any text in %s, and is checked by its type', async (charset) => {
  const note = 'é ]]> \r\n € \uFFFD';
  const client = answeredBy('', { status: 202, serializer: new SoapSerializer({ charset }), keepXml: true });
  const { requestXml } = await client.call('SaveItem', { item: { ...SOAP, note: cdata(note) } });
  expect((await fromXml(quirks, requestXml)).value.item.note).toBe(note);
  await expect(sent({ item: { id: cdata('x'), name: '' } })).rejects.toThrow('expected xs:int');
});

test.for([
  [{ prefixes: { [NS]: 'soap' } }, 'free XML prefix'],
  [{ prefixes: { 'urn:a': 'p', 'urn:b': 'p' } }, 'free XML prefix'],
  [{ prefixes: { p: 'urn:a' } }, 'free XML prefix'],
  [{ selfClosing: 'yes' }, 'true or false'],
])('the serializer refuses %o', ([options, message]) => expect(() => new SoapSerializer(options)).toThrow(message));

test("a chosen prefix may be one of the contract's own, and selfClosing: false spells a nil out", async () => {
  const serializer = new SoapSerializer({ prefixes: { 'urn:other': 'ns1' }, selfClosing: false });
  const xml = await sent({ item: { ...SOAP, count: null } }, { serializer });
  expect((await fromXml(quirks, xml)).value).toEqual({ item: { ...SOAP, count: null } });
  expect(xml).not.toContain('/>');
});

describe('XML that passes through', () => {
  const DOCUMENTS = [
    String(caseFile('vendors/signed-xml.xml')).trim(),
    '<p:doc xmlns:p="urn:p" xmlns:q="urn:q"><!-- a --><p:a xmlns:q="urn:q">one<!--b-->two<?pi x?></p:a><!-- c --></p:doc>',
  ];

  test.for(DOCUMENTS)('keeps its declarations and comments: %#', async (document) => {
    const contract = await caseContract('vendors/signed-xml.wsdl');
    const reply = envelope(`<GetResponse xmlns="urn:case">${document}</GetResponse>`, { header: document });
    const seen = [];
    const middleware = [{ receive: ({ headers }) => void seen.push(headers[0].element) }];
    const value = await answeredBy(reply, { contract, middleware }).operations.Get({ $any: [rawXml('<a/>')] });
    expect([String(value.$any[0]), String(seen[0]), String(parseXml(document))]).toEqual([
      document,
      document,
      document,
    ]);
    expect((await sent(value, { contract, operation: 'Get', headers: seen })).split(document)).toHaveLength(3);
  });

  test.for(['p', 'ns1'])('keeps the namespace of the prefix %s in a text', async (prefix) => {
    const contract = await caseContract('vendors/prefix-in-text.wsdl');
    const reply = String(caseFile('vendors/prefix-in-text.xml'))
      .replace(':p=', `:${prefix}=`)
      .replace('>p:', `>${prefix}:`);
    const { value } = await fromXml(contract, reply);
    expect(value.topic.$namespaces).toEqual({ [prefix]: 'urn:case:topics' });
    const [topic] = bodyOf(await toXml(contract, 'Get', value))[0].elements();
    expect([topic.namespace, topic.resolve(topic.text.split(':')[0])]).toEqual(['urn:case', 'urn:case:topics']);
  });
});

test('an open record is read and written as plain values', async () => {
  const contract = await caseContract('vendors/open-record.wsdl');
  const { value } = await fromXml(contract, caseFile('vendors/open-record.xml'));
  expect(plainValues(value.$any)).toEqual({ town: 'Ayr' });
  const $any = { town: 'A<r', tag: ['a', 'b'], gone: null, owner: { name: 'x' } };
  const written = await fromXml(contract, await toXml(contract, 'Get', { ...value, $any }));
  expect(plainValues(written.value.$any)).toEqual($any);
  await expect(toXml(contract, 'Get', { ...value, town: 'Ayr' })).rejects.toThrow('goes in "$any"');
});

test('typedStrings gives a string its type where any type may stand', async () => {
  const contract = await caseContract('vendors/anytype-string.wsdl');
  const serializer = new SoapSerializer({ typedStrings: true });
  expect(await toXml(contract, 'Get', { value: 'a' }, { serializer })).toContain('xsi:type="xsd:string">a<');
  expect(await toXml(contract, 'Get', { value: 'a' })).not.toContain('xsi:type');
});

test.for([{ attributes: {} }, { $xml: '' }, { note: { _xml: '' } }])("node-soap's key in %o gets a hint", (fields) =>
  expect(sent({ item: { ...SOAP, ...fields } })).rejects.toThrow("is node-soap's"),
);

test('a text detail stands in an element in SOAP 1.2, and a client gets the text', async () => {
  const Bare = () => Promise.reject(new SoapFault({ message: 'No', detail: 'a < b', actor: 'urn:me' }));
  const { text } = await post(
    createServer({ contract: desk, handlers: { Bare } }),
    envelope(BODIES.Bare, { version: '1.2' }),
  );
  expect(bodyOf(text)[0].elements('Detail')[0].children).toEqual([expect.objectContaining({ text: 'a < b' })]);
  expect(await failureOf(fromXml(desk, text))).toMatchObject({ detail: 'a < b', role: 'urn:me' });
});

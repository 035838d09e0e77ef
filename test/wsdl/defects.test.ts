import { ContractError, createClient, createServer, loadWsdl, LocalTransport } from 'soapwright';
import { expect, test } from 'vitest';
import { envelope, faultOf, post } from '../support/soap.js';
import { builtInOf, definitions, echoing, importing, loadFiles, port, schema, types } from './support.js';

const item = (content) => `<xs:element name="item">${content}</xs:element>`;
const complex = (content) => item(`<xs:complexType>${content}</xs:complexType>`);
const sequence = (particles) => complex(`<xs:sequence>${particles}</xs:sequence>`);
const facet = (base, facets) =>
  item(`<xs:simpleType><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType>`);
const chain = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const withSchema = (line) => loadFiles({ 'main.wsdl': importing('o.xsd'), 'o.xsd': schema('urn:o', '', line) });

test.for([
  ['the type {urn:o}Lost is not declared', sequence('<xs:element name="deep" type="o:Lost" minOccurs="0"/>')],
  ['the type {http://www.w3.org/2001/XMLSchema}Int is not declared', '<xs:element name="item" type="xs:Int"/>'],
  ['the element {urn:o}lost is not declared', sequence('<xs:element ref="o:lost"/>')],
  ['the group {urn:o}lost is not declared', sequence('<xs:group ref="o:lost"/>')],
  ['the attribute {urn:o}lost is not declared', complex('<xs:attribute ref="o:lost"/>')],
  ['the attributeGroup {urn:o}lost is not declared', complex('<xs:attributeGroup ref="o:lost"/>')],
  ['"no:T" is not a name with a declared prefix', '<xs:element name="item" type="no:T"/>'],
  ['<element> has no "name" attribute', sequence('<xs:element/>')],
  ['"a b" is not an XML name', sequence('<xs:element name="a b"/>')],
  ['maxOccurs must be a whole number, not "many"', sequence('<xs:element name="a" maxOccurs="many"/>')],
  ['minOccurs (2) is above maxOccurs (1)', sequence('<xs:element name="a" minOccurs="2"/>')],
  ['<element> must stand in a sequence', complex('<xs:element name="a"/>')],
  ['<attribute> needs a simple type', complex('<xs:attribute name="a" type="xs:anyType"/>')],
  ['the pattern "[a" is not valid', facet('string', '<xs:pattern value="[a"/>')],
  ['"x" cannot be the maxInclusive of xs:int', facet('int', '<xs:maxInclusive value="x"/>')],
  ['whiteSpace must be preserve, replace or collapse', facet('string', '<xs:whiteSpace value="trim"/>')],
  [
    'the simpleType "T" is defined in terms of itself',
    '<xs:element name="item" type="o:T"/><xs:simpleType name="T"><xs:list itemType="o:T"/></xs:simpleType>',
  ],
  [
    'the group "g" is defined in terms of itself',
    `${sequence('<xs:group ref="o:g"/>')}<xs:group name="g"><xs:choice><xs:group ref="o:g"/></xs:choice></xs:group>`,
  ],
  ['the element "item" is defined in terms of itself', '<xs:element name="item" substitutionGroup="o:item"/>'],
  [
    'definitions are nested more than 200 deep',
    '<xs:element name="item" type="o:T0"/>' +
      chain(5000, (i) => `<xs:simpleType name="T${i}"><xs:restriction base="o:T${i + 1}"/></xs:simpleType>`),
  ],
  [
    'the type comes to more than 100000 elements',
    `${sequence('<xs:group ref="o:g0"/>')}<xs:group name="g40"><xs:sequence><xs:any/></xs:sequence></xs:group>` +
      chain(
        40,
        (i) => `<xs:group name="g${i}"><xs:choice>${`<xs:group ref="o:g${i + 1}"/>`.repeat(2)}</xs:choice></xs:group>`,
      ),
  ],
])('a schema where %s breaks only the operation that touches it', async ([reason, line]) => {
  const contract = await withSchema(line);
  const { defect } = contract.operation('Echo');
  expect(defect).toBeInstanceOf(ContractError);
  expect(defect.message).toContain(`o.xsd:3: ${reason}`);
  expect(builtInOf(contract, 'Own')).toBe('int');
});

test.for([
  ['the message {urn:t}Lost is not declared', '<input message="t:Bad"/>', '<input message="t:Lost"/>'],
  ['the element {urn:t}lost is not declared', 'element="t:bad"', 'element="t:lost"'],
  ['the type {urn:t}Lost is not declared', 'element="t:bad"', 'type="t:Lost"'],
  ['the port type has no operation "Bad"', '<operation name="Bad">', '<operation name="Renamed">'],
  [
    'the message "Bad" has no part "lost"',
    '<operation name="Bad"/>',
    '<operation name="Bad"><input><soap:body parts="lost"/></input></operation>',
  ],
])('a WSDL where %s breaks only that operation', async ([reason, sound, broken]) => {
  const operations = echoing({ Good: 't:good', Bad: 't:bad' }).replace(sound, broken);
  const elements = types('<xs:element name="good" type="xs:int"/><xs:element name="bad"/>');
  const contract = await loadFiles({ 'main.wsdl': definitions(elements, operations) });
  expect(contract.operation('Bad').defect.message).toContain(`main.wsdl:3: ${reason}`);
  expect(builtInOf(contract, 'Good')).toBe('int');
});

test('a missing import is named with who imports it, and with what needed it', async () => {
  const contract = await loadFiles({ 'main.wsdl': importing('gone.xsd') });
  expect(contract.operation('Echo').defect.message).toMatch(
    /main\.wsdl:2: cannot import "gone\.xsd": there is no such file; so at .*main\.wsdl:3: the element {urn:o}item/,
  );
  expect(contract.documents[0].failedImports).toHaveLength(1);
  expect(builtInOf(contract, 'Own')).toBe('int');
});

test('a missing import that leaves nothing to call is the error of the load', async () => {
  const main = definitions('<import namespace="urn:t" location="gone.wsdl"/>', `<service>${port('Port')}</service>`);
  await expect(loadFiles({ 'main.wsdl': main })).rejects.toThrow(/main\.wsdl:2: cannot import "gone\.wsdl"/);
});

test('a port with no binding leaves the others, and says so when it is asked for', async () => {
  const service = `<service name="S">${port('Broken', 'Lost')}${port('Port')}</service>`;
  const contract = await loadWsdl({
    xml: definitions(types('<xs:element name="a"/>'), echoing({ Echo: 't:a' }), service),
  });
  expect(contract.ports.map(({ name }) => name)).toEqual(['Port']);
  expect(() => contract.port('Broken')).toThrow('the WSDL:4: the binding {urn:t}Lost is not declared');
});

test('a client and a server work around a defect, and a caller is not told the folder', async () => {
  const contract = await withSchema(sequence('<xs:element name="deep" type="o:Lost"/>'));
  const server = createServer({ contract, handlers: (value) => value, onError: () => undefined });
  const client = createClient({ contract, validation: 'strict', transport: new LocalTransport(server) });
  expect(await client.operations.Own(7)).toBe(7);
  await expect(client.operations.Echo({})).rejects.toBe(contract.operation('Echo').defect);
  const { code, message } = faultOf((await post(server, envelope('<item xmlns="urn:o"><deep/></item>'))).text);
  expect(code).toBe('Server');
  expect(message).toMatch(/ o\.xsd:3: the type {urn:o}Lost is not declared/);
});

import { createClient, parseWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { answering, rawServer } from '../support/raw-server.js';
import { envelope } from '../support/soap.js';
import { definitions, echoing, types } from './support.js';

const contractWith = (particle, attribute = '', other = '') =>
  parseWsdl({
    xml: definitions(
      types(
        other,
        `<xs:element name="item"><xs:complexType><xs:sequence><xs:element name="n" type="xs:int"/>${particle}</xs:sequence>${attribute}</xs:complexType></xs:element>`,
      ),
      echoing({ Echo: 't:item' }),
    ),
  });

async function call(contract, reply, options = {}) {
  const { url } = await rawServer(answering(envelope(`<t:item xmlns:t="urn:t"${reply}</t:item>`)));
  return createClient({ contract, endpoint: url, ...options }).call('Echo', { n: 1 });
}

const TYPED = '<xs:element name="a" type="o:Lost" minOccurs="0"/>';
const RESTRICTED =
  '<xs:simpleType name="T"><xs:restriction base="t:Lost"><xs:maxLength value="3"/></xs:restriction></xs:simpleType>';

test.for([
  ["an element's type", [TYPED], '><n>2</n><a>x</a>'],
  ["an attribute's type", ['', '<xs:attribute name="a" type="t:Lost"/>'], ' a="x"><n>2</n>'],
  ["a simple type's base", ['<xs:element name="a" type="t:T" minOccurs="0"/>', '', RESTRICTED], '><n>2</n><a>x</a>'],
  ['an element', ['<xs:element ref="t:a" minOccurs="0"/>'], '><n>2</n><t:a>x</t:a>'],
  ['an attribute', ['', '<xs:attribute ref="t:a"/>'], ' t:a="x"><n>2</n>'],
])('where %s is not declared, a lax client is warned, and a strict one refuses', async ([, schema, reply]) => {
  const contract = contractWith(...schema);
  const { value, warnings } = await call(contract, reply);
  expect(value).toEqual({ n: 2, a: 'x' });
  expect(warnings).toMatchObject([{ message: expect.stringContaining('is not declared') }]);
  await expect(call(contract, reply, { validation: 'strict' })).rejects.toBe(contract.operation('Echo').defect);
});

test('a contract that is narrowed to a port has the lax form too', async () => {
  expect((await call(contractWith(TYPED).port('B'), '><n>2</n>')).value).toEqual({ n: 2 });
});

test.for([
  ['a group that is not declared', ['<xs:group ref="t:lost"/>']],
  ['a type in a file that cannot be read', [TYPED, '', '<xs:import namespace="urn:o" schemaLocation="o.xsd"/>']],
])('%s is not guessed at', async ([, schema]) => {
  await expect(async () => call(contractWith(...schema), '><n>2</n>')).rejects.toThrow(/is not declared|cannot import/);
});

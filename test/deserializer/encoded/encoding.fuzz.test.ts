import fc from 'fast-check';
import { createServer, parseXml, SoapSerializer } from 'soapwright';
import { expect, test } from 'vitest';
import { pair } from '../../support/contractless.js';
import { echoValue, encodedContract } from '../../support/encoded.js';
import { seeded } from '../../support/seeded.js';
import { envelope, faultOf, post } from '../../support/soap.js';

const version = fc.constantFrom('1.1', '1.2');

const text = fc.string({ unit: fc.constantFrom(...'a0 <&"\'\r\n\t]>é🧼#:'), maxLength: 5 });
const simple = fc.oneof(
  text,
  fc.integer(),
  fc.double(),
  fc.bigInt(),
  fc.boolean(),
  fc.constant(null),
  fc.uint8Array({ maxLength: 4 }).map((bytes) => Buffer.from(bytes)),
);
const key = fc.constantFrom('a', 'é', 'id', 'href', 'item', 'key', 'value', 'result', '__proto__', 'constructor');
const member = fc.oneof(fc.record({ simple }), fc.record({ link: fc.nat() }));
const compound = fc.record({
  kind: fc.constantFrom('struct', 'typed', 'array', 'sparse', 'map'),
  members: fc.array(fc.tuple(key, member, member), { maxLength: 4 }),
});

/** Compound values that refer to each other at will. */
function build(plans, holes) {
  const empty = { struct: () => ({}), typed: () => ({ $type: '{urn:t}T', a: 1 }), map: () => new Map() };
  const values = plans.map(({ kind }) => empty[kind]?.() ?? []);
  const valueOf = (given) => ('link' in given ? values[given.link % values.length] : given.simple);
  plans.forEach(({ kind, members }, i) => {
    const value = values[i];
    for (const [name, first, second] of members) {
      if (kind === 'map') value.set(valueOf(second), valueOf(first));
      else if (Array.isArray(value)) value.push(valueOf(first));
      else Object.defineProperty(value, name, { value: valueOf(first), enumerable: true, configurable: true });
      if (kind === 'sparse' && holes) value.length++;
    }
  });
  return values;
}

/** A graph as a flat list, in which two are equal only if they share the same values in the same places. */
function flat(root) {
  const numbers = new Map([[root, 0]]);
  const show = (value) => {
    if (typeof value !== 'object' || value === null || Buffer.isBuffer(value)) return value;
    if (!numbers.has(value)) numbers.set(value, numbers.size);
    return { link: numbers.get(value) };
  };
  const list = [];
  for (const value of numbers.keys()) {
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    const kind = value instanceof Map ? 'map' : Array.isArray(value) ? value.length : 'struct';
    list.push([kind, entries.map((entry) => entry.map(show))]);
  }
  return list;
}

test('any graph of values comes back the same, with the same sharing', () => {
  const options = fc.record({ references: fc.constantFrom('separate', 'inline'), readable: fc.boolean() });
  const property = async (plans, version, options) => {
    const serializer = new SoapSerializer(options);
    const { client } = pair({ serializer, handlers: { echo: ({ arg0 }) => arg0 } }, { serializer, version });
    const sent = build(plans, version === '1.1');
    expect(flat(await client.operations.echo(sent))).toEqual(flat(sent));
  };
  const plans = fc.array(compound, { minLength: 1, maxLength: 6 });
  return fc.assert(fc.asyncProperty(plans, version, options, property), seeded(200));
});

const oneOf = (name, ...values) => fc.constantFrom(...values).map((value) => [name, value]);
const ids = ['x', 'y', 'z'];
const types = ['xsd:int', 'xsd:string', 'xsd:float', 'xsd:QName', 'xsd:NMTOKENS', 'xsd:anyType', 'xsd:anySimpleType']
  .concat(['enc:base64', 'enc:Array', 'enc:Struct', 'a:Map', 'a:Vector', 'a:mapItem', 'no:prefix', ''])
  .concat(['t:Person', 't:Employee', 't:People', 't:Grid', 't:Unknown']);
const sizes = fc.constantFrom('[]', '[0]', '[2]', '[3]', '[2,2]', '[][2]', '[,]', '[0,2]', '[2,0]', '[99999999]', '[');
const attribute = fc.oneof(
  oneOf('xsi:type', ...types),
  oneOf('xsi:type', ...types),
  oneOf('href', '#x', '#y', '#z', '#', 'elsewhere'),
  fc.tuple(fc.constantFrom(...types), sizes).map((parts) => ['enc:arrayType', parts.join('')]),
  fc.oneof(oneOf('enc:position', '[0]', '[1]', '[1,1]', '[]'), oneOf('enc:offset', '[1]', '[0,1]', '[-1]')),
  fc.oneof(oneOf('enc:itemType', ...types), oneOf('enc:arraySize', '*', '2', '* 2', '* 0', '2 *')),
  fc.oneof(oneOf('enc:ref', ...ids), oneOf('enc:nodeType', 'array', 'struct'), oneOf('id', 'x', 'w')),
  fc.oneof(oneOf('xsi:nil', '1', 'false'), oneOf('unit', 'cm'), oneOf('t:unit', ''), oneOf('xml:lang', 'en')),
);
const attributes = fc
  .uniqueArray(attribute, { maxLength: 2, selector: ([name]) => name })
  .map((list) => list.map(([name, value]) => ` ${name}="${value}"`).join(''));
const name = fc.constantFrom('item', 'key', 'value', 'name', 'age', 'friend', 'salary', '__proto__', 'enc:int');
const word = fc.constantFrom('', '1', 'name', ' ', 't:a', 'AP8=', '1e99');
const { inside } = fc.letrec((tie) => ({
  element: fc.tuple(name, tie('inside')).map(([tag, rest]) => `<${tag}${rest}</${tag}>`),
  inside: fc.tuple(attributes, tie('content')).map((parts) => parts.join('>')),
  content: fc.oneof(
    { maxDepth: 3 },
    word,
    fc.array(tie('element'), { maxLength: 3 }).map((list) => list.join('')),
    fc.tuple(tie('inside'), tie('inside')).map(([k, v]) => `<item><key${k}</key><value${v}</value></item>`),
    fc.tuple(word, tie('element')).map((parts) => parts.join('')),
  ),
}));
const NAMESPACES = ' xmlns:t="urn:t" xmlns:a="http://xml.apache.org/xml-soap"';

test.for(['no contract', 'a contract'])('with %s, any message is echoed or gets a Client fault', async (mode) => {
  const errors = [];
  const servers = {};
  for (const version of ['1.1', '1.2']) {
    const contract = mode === 'a contract' ? await encodedContract(version) : undefined;
    servers[version] = createServer({ contract, handlers: echoValue, onError: (error) => void errors.push(error) });
  }
  const verdicts = new Set();
  const property = async (version, operation, value, shared) => {
    const after = shared.map((rest, i) => `<r enc:id="${ids[i]}"${rest}</r>`).join('');
    const body = `<t:${operation}><value${value}</value></t:${operation}>${after}`;
    const xml = envelope(body, { version, encoded: true }).replace('<s:Body', `$&${NAMESPACES}`);
    const { status, text } = await post(servers[version], xml);
    expect(errors.splice(0)).toEqual([]);
    if (status === 200) expect(parseXml(text).name).toBe('Envelope');
    else expect(faultOf(text).code, text).toMatch(/^(Client|Sender)$/);
    verdicts.add(status === 200);
  };
  const operation = fc.constantFrom('any', 'any', 'person', 'people', 'strings', 'grid', 'rows', 'map', 'long');
  const shared = fc.tuple(inside, inside, inside);
  await fc.assert(fc.asyncProperty(version, operation, inside, shared, property), seeded(500));
  expect(verdicts).toEqual(new Set([true, false]));
});

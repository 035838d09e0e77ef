import { ConfigurationError, ContractError, loadWsdl, parseWsdl } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { builtInOf, definitions, echoing, hosted, importing, ITEM, saved, schema } from './support.js';

const including = (location) => schema('urn:o', `<xs:include schemaLocation="${location}"/>`);
const WRONG = schema('urn:o', '<xs:element name="item" type="xs:string"/>');

describe.for([
  ['loadWsdl', loadWsdl],
  ['parseWsdl', async (source, options?) => parseWsdl(source, options)],
])('%s from memory', ([, load]) => {
  test.for([
    ['a relative path', 'types/o.xsd', { './types/o.xsd': ITEM }],
    ['a path in the style of Windows', 'types\\o.xsd', { 'types\\o.xsd': ITEM }],
    ['a path with a space', 'my%20types.xsd', { 'my types.xsd': ITEM }],
    ['a name with a query', 'Service?xsd=1', { 'Service?xsd=2': WRONG, 'Service?xsd=1': ITEM }],
    ['a path from the importing file', 'a/o.xsd', { 'a/o.xsd': including('../b/i.xsd'), 'b/i.xsd': ITEM }],
    ['a path above the WSDL', '../o.xsd', { '../o.xsd': ITEM, 'o.xsd': WRONG }],
    [
      'a URL',
      'http://127.0.0.1:9/a/o.xsd',
      { 'http://127.0.0.1:9/a/o.xsd': including('i.xsd'), 'http://127.0.0.1:9/a/i.xsd': ITEM },
    ],
    ['its namespace', undefined, { 'urn:o': ITEM }],
    ['a path, as bytes in UTF-16', 'o.xsd', { 'o.xsd': Buffer.from(`\uFEFF${ITEM}`, 'utf16le') }],
  ])('finds an import by %s, with any base', async ([, location, files]) => {
    for (const base of [undefined, 'wsdl/main.wsdl', 'http://127.0.0.1:9/x/y/service?wsdl']) {
      const contract = await load({ xml: importing(location), base, files });
      expect([builtInOf(contract), contract.warnings]).toEqual(['int', []]);
    }
  });

  test('starts the imports of a file that is given by its namespace from the WSDL', async () => {
    const named = (text) => text.replaceAll('urn:o', 'http://127.0.0.1:9/ns');
    const files = { [named('urn:o')]: named(including('i.xsd')), 'i.xsd': named(ITEM) };
    expect(builtInOf(await load({ xml: named(importing(undefined)), files }))).toBe('int');
  });

  test('takes names that start from the same folder as the base', async () => {
    const files = { 'wsdl/o.xsd': including('i.xsd'), 'wsdl/i.xsd': ITEM };
    expect(builtInOf(await load({ xml: importing('o.xsd'), base: 'wsdl/main.wsdl', files }))).toBe('int');
  });

  test('reads the WSDL once, though an import leads back to it', async () => {
    const xml = definitions('<import location="other.wsdl"/>', echoing({ Echo: 'o:item' }));
    const other = definitions('<import location="main.wsdl"/>', `<types>${ITEM}</types>`);
    for (const source of [
      { base: 'main.wsdl', files: { 'other.wsdl': other } },
      { files: { 'other.wsdl': other, 'main.wsdl': xml } },
    ]) {
      const { documents, warnings } = await load({ xml, ...source });
      expect([documents.length, warnings]).toEqual([2, []]);
    }
  });

  test('names a file that is missing, and the nearest that was given', async () => {
    const contract = await load({ xml: importing('order.xsd'), files: { 'orders.xsd': ITEM } });
    const message = 'cannot import "order.xsd": it is not among the "files". Did you mean "orders.xsd"?';
    expect(contract.warnings).toEqual([{ file: 'the WSDL', line: 2, message }]);
    expect(contract.operation('Echo').defect.message).toContain(message);
  });

  test('names a file by its key in an error, and counts it against the limits', async () => {
    const source = { xml: importing('a/o.xsd'), files: { 'a/o.xsd': schema('urn:o', '<oops>') } };
    expect((await load(source)).operation('Echo').defect.message).toMatch(/: a\/o\.xsd:3: Malformed XML/);
    await expect(load(source, { limits: { imports: 0 } })).rejects.toThrow(/imports/);
    await expect(load(source, { limits: { xmlBytes: source.xml.length + 1 } })).rejects.toThrow(/xmlBytes/);
  });

  test.for([
    [{ files: new Map() }, '"files" must be a plain object'],
    [{ files: { 'o.xsd': undefined } }, 'the file "o.xsd" must be text or bytes'],
    [{ base: 7 }, '"base" must be a path or a URL'],
    [{ file: {} }, 'Did you mean "files"?'],
  ])('refuses %o', async ([source, message]) => {
    await expect(load({ xml: importing('o.xsd'), ...source })).rejects.toThrow(message);
  });
});

test('loadWsdl takes a given file before one on disk, and the rest from beside its base', async () => {
  const base = saved({ 'o.xsd': WRONG, 'i.xsd': ITEM })('main.wsdl');
  expect(builtInOf(await loadWsdl({ xml: importing('o.xsd'), base, files: { 'o.xsd': including('i.xsd') } }))).toBe(
    'int',
  );
});

test('parseWsdl reads neither the disk nor the network', async () => {
  const site = await hosted({ 'o.xsd': ITEM });
  for (const base of [saved({ 'o.xsd': ITEM })('main.wsdl'), `${site.url}main.wsdl`]) {
    expect(() => builtInOf(parseWsdl({ xml: importing('o.xsd'), base }))).toThrow('it is not among the "files"');
  }
  expect(site.requests).toEqual([]);
  expect(() => parseWsdl('main.wsdl')).toThrow(ContractError);
  expect(() => parseWsdl({ xml: importing('o.xsd') }, { allowRemote: true })).toThrow(ConfigurationError);
});

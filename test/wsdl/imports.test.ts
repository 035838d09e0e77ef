import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ContractError, loadWsdl } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { codecFor } from '../schema/codec.js';
import { envelope } from '../support/soap.js';
import {
  builtInOf,
  definitions,
  echoing,
  hosted,
  importing,
  ITEM,
  loadFiles,
  saved,
  schema,
  SERVICE,
  types,
} from './support.js';

const namesOf = (contract) => contract.documents.map(({ location }) => basename(location));
const read = (contract, content) =>
  codecFor(contract).read(envelope(`<t:root xmlns:t="urn:t" xmlns:o="urn:o">${content}</t:root>`));
const rootOf = (particles) =>
  `<xs:element name="root"><xs:complexType><xs:sequence>${particles}</xs:sequence></xs:complexType></xs:element>`;
const ECHO = echoing({ Echo: 't:root' });

test('WSDLs and schemas are imported, each once, relative to the importer, through cycles', async () => {
  const seen = [];
  const contract = await loadFiles(
    {
      'main.wsdl': definitions('<import namespace="urn:t" location="parts/binding.wsdl"/>', SERVICE),
      'parts/binding.wsdl': definitions(
        '<import namespace="urn:t" location="../main.wsdl"/><import namespace="urn:t" location="binding.wsdl"/>',
        types('<xs:include schemaLocation="../xsd/t.xsd"/>'),
        ECHO,
      ),
      'xsd/t.xsd': schema(
        'urn:t',
        '<xs:import namespace="urn:o" schemaLocation="o.xsd"/>',
        rootOf('<xs:element ref="o:item"/>'),
        '<xs:simpleType name="N"><xs:restriction base="xs:int"/></xs:simpleType>',
      ),
      'xsd/o.xsd': schema(
        'urn:o',
        '<xs:import namespace="urn:t" schemaLocation="./../xsd/t.xsd"/><xs:element name="item" type="t:N"/>',
      ),
    },
    { onDocument: (location) => seen.push(basename(location)) },
  );
  expect(namesOf(contract)).toEqual(['main.wsdl', 'binding.wsdl', 't.xsd', 'o.xsd']);
  expect(seen).toEqual(namesOf(contract));
  expect(await read(contract, '<o:item>1</o:item>')).toEqual({ item: 1 });
});

test('wsdl:import may name a schema, as older toolkits have it', async () => {
  const main = definitions('<import namespace="urn:o" location="o.xsd"/>', echoing({ Echo: 'o:item' }));
  expect(builtInOf(await loadFiles({ 'main.wsdl': main, 'o.xsd': ITEM }))).toBe('int');
});

test('a chameleon takes the namespace of each schema that includes it', async () => {
  const include = '<xs:include schemaLocation="common.xsd"/>';
  const contract = await loadFiles({
    'main.wsdl': definitions(
      types(
        `${include}<xs:import namespace="urn:o" schemaLocation="o.xsd"/>`,
        rootOf('<xs:element name="a" type="t:Box"/><xs:element name="b" type="o:Box"/>'),
      ),
      ECHO,
    ),
    'o.xsd': schema('urn:o', include),
    'common.xsd': schema(
      '',
      '<xs:include schemaLocation="deeper.xsd"/><xs:complexType name="Box"><xs:group ref="g"/></xs:complexType>',
    ),
    'deeper.xsd': schema(
      '',
      '<xs:group name="g"><xs:sequence><xs:element ref="n"/></xs:sequence></xs:group><xs:element name="n" type="xs:int"/>',
    ),
  });
  expect(await read(contract, '<a><t:n>1</t:n></a><b><o:n>2</o:n></b>')).toEqual({ a: { n: 1 }, b: { n: 2 } });
  await expect(read(contract, '<a><o:n>1</o:n></a>')).rejects.toThrow('root/a: expected <{urn:t}n>');
});

test('redefine changes a type and a group for all who use them', async () => {
  const contract = await loadFiles({
    'main.wsdl': definitions(
      types(`<xs:redefine schemaLocation="old.xsd">
        <xs:simpleType name="N"><xs:restriction base="t:N"><xs:maxInclusive value="5"/></xs:restriction></xs:simpleType>
        <xs:group name="g"><xs:sequence><xs:group ref="t:g"/><xs:element name="b" type="t:N"/></xs:sequence></xs:group>
      </xs:redefine>`),
      ECHO,
    ),
    'old.xsd': schema(
      'urn:t',
      rootOf('<xs:group ref="t:g"/>'),
      '<xs:simpleType name="N"><xs:restriction base="xs:int"/></xs:simpleType>',
      '<xs:group name="g"><xs:sequence><xs:element name="a" type="t:N"/></xs:sequence></xs:group>',
    ),
  });
  expect(await read(contract, '<a>1</a><b>2</b>')).toEqual({ a: 1, b: 2 });
  await expect(read(contract, '<a>6</a><b>2</b>')).rejects.toThrow('root/a: expected at most 5');
});

test.for([
  ['a space', 'my types.xsd', 'my types.xsd'],
  ['an escaped space', 'my%20types.xsd', 'my types.xsd'],
  ['a bare percent sign', '100%.xsd', '100%.xsd'],
  ['letters beyond ASCII', 'größe.xsd', 'größe.xsd'],
  ['backslashes', '.\\xsd\\o.xsd', 'xsd/o.xsd'],
  ['a query', 'Service?xsd=1', 'Service?xsd=1'],
  ['padding', ' o.xsd ', 'o.xsd'],
])('a location with %s is found', async ([, location, file]) => {
  expect(builtInOf(await loadFiles({ 'main.wsdl': importing(location), [file]: ITEM }))).toBe('int');
});

test('the schemas of xml: and of SOAP encoding are built in, whatever location is given', async () => {
  const { url, requests } = await hosted({});
  const xml = definitions(
    types(
      `<xs:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="${url}xml.xsd"/>`,
      '<xs:import namespace="http://schemas.xmlsoap.org/soap/encoding/"/>',
      `<xs:element name="root" xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/"><xs:complexType><xs:sequence>
        <xs:element name="n" type="enc:int"/></xs:sequence><xs:attribute ref="xml:space" default="preserve"/>
      </xs:complexType></xs:element>`,
    ),
    ECHO,
  );
  expect(await read(await loadWsdl({ xml }, { allowRemote: true }), '<n>1</n>')).toEqual({ n: 1, space: 'preserve' });
  expect(requests).toEqual([]);
});

describe('a local WSDL', () => {
  test('fetches nothing, and says how to allow it', async () => {
    const { url, requests } = await hosted({ 'o.xsd': ITEM });
    const path = saved({ 'main.wsdl': importing(`${url}o.xsd`) })('main.wsdl');
    for (const source of [path, { xml: importing(`${url}o.xsd`) }]) {
      const contract = await loadWsdl(source);
      expect(() => builtInOf(contract)).toThrow(
        /:2: cannot import ".+o\.xsd": it is remote; .*"catalog".*"allowRemote"/,
      );
      expect(builtInOf(contract, 'Own')).toBe('int');
    }
    expect(requests).toEqual([]);
    expect(builtInOf(await loadWsdl(path, { allowRemote: true }))).toBe('int');
  });

  test('does not reach a file share, which Windows would open over the network', async () => {
    const contract = await loadFiles({ 'main.wsdl': importing('//127.0.0.1/share/o.xsd') });
    expect(() => builtInOf(contract)).toThrow('it is on another machine; map it to a file with "catalog"');
  });

  test('may name a file by its URL', async () => {
    const location = pathToFileURL(saved({ 'o.xsd': ITEM })('o.xsd')).href;
    expect(builtInOf(await loadFiles({ 'main.wsdl': importing(location) }))).toBe('int');
  });

  test('given as text finds its imports from its base, and from nowhere else', async () => {
    const path = saved({ 'o.xsd': ITEM });
    expect(builtInOf(await loadWsdl({ xml: importing('o.xsd'), base: path('main.wsdl') }))).toBe('int');
    const baseless = await loadWsdl({ xml: importing(path('o.xsd')) });
    expect(() => builtInOf(baseless)).toThrow('needs a "base" or a "catalog"');
  });
});

describe('a remote WSDL', () => {
  test('fetches its imports, relative to where a redirect led', async () => {
    const { url } = await hosted({
      'old?wsdl': (_, response) => response.writeHead(302, { location: '/v2/service?wsdl' }).end(),
      'v2/service?wsdl': importing('?xsd=1'),
      'v2/service?xsd=1': ITEM,
    });
    expect(builtInOf(await loadWsdl(`${url}old?wsdl`))).toBe('int');
  });

  test('never reads a local file', async () => {
    const path = saved({ 'o.xsd': ITEM })('o.xsd');
    const file = pathToFileURL(path).href;
    const { url } = await hosted({
      direct: importing(file),
      path: importing(path),
      redirected: importing('moved'),
      moved: (_, response) => response.writeHead(302, { location: file }).end(),
      'hop.xsd': schema('urn:o', `<xs:include schemaLocation="${file}"/>`),
    });
    const local = saved({ 'main.wsdl': importing(`${url}hop.xsd`) })('main.wsdl');
    for (const [source, reason] of [
      [`${url}direct`, 'only a local document may refer to a local file'],
      [local, 'only a local document may refer to a local file'],
      [`${url}path`, 'HTTP 404'],
      [`${url}redirected`, 'redirect'],
    ]) {
      const contract = await loadWsdl(source, { allowRemote: true });
      expect(() => builtInOf(contract), source).toThrow(reason);
    }
  });

  test('sends credentials to its own origin only, and keeps them out of errors', async () => {
    const other = await hosted({});
    const own = await hosted({ main: importing(`${other.url}o.xsd?token=hunter2`) });
    const contract = await loadWsdl(`${own.url}main`, { auth: { bearer: 'letmein' } });
    expect([own, other].map(({ requests }) => requests[0].headers.authorization)).toEqual([
      'Bearer letmein',
      undefined,
    ]);
    expect(contract.operation('Echo').defect.message).toMatch(/o\.xsd\?token=\*\*\*": the server answered HTTP 404/);
  });

  test('that imports without end stops at the limit', async () => {
    const endless = (_, response) => response.end(schema('urn:o', '<xs:include schemaLocation="a/"/>'));
    const { url } = await hosted(new Proxy({}, { get: (_, name) => (name === 'main' ? importing('a/') : endless) }));
    await expect(loadWsdl(`${url}main`, { limits: { imports: 5 } })).rejects.toThrow('imports');
  });
});

describe('a catalog', () => {
  test('maps a URL, a relative location, or the namespace of an import with none', async () => {
    const { url, requests } = await hosted({});
    const file = saved({ 'copy.xsd': ITEM })('copy.xsd');
    for (const [location, key] of [
      [`${url}o.xsd`, `${url}o.xsd`],
      ['o.xsd', 'o.xsd'],
      ['', 'urn:o'],
    ]) {
      const contract = await loadWsdl({ xml: importing(location) }, { catalog: { [key]: file }, allowRemote: true });
      expect(builtInOf(contract)).toBe('int');
    }
    expect(requests).toEqual([]);
  });

  test('in a JSON file stands for the WSDL too, and what is not in it is not fetched', async () => {
    const { url, requests } = await hosted({});
    const entries = { [`${url}s?wsdl`]: 'main.wsdl', [`${url}s?xsd=1`]: 'xsd/o.xsd', [`${url}gap`]: 'gap.wsdl' };
    const catalog = saved({
      'catalog.json': Buffer.from(`\uFEFF${JSON.stringify(entries)}`, 'utf16le'),
      'main.wsdl': importing('s?xsd=1'),
      'gap.wsdl': importing(`${url}unlisted`),
      'xsd/o.xsd': ITEM,
    })('catalog.json');
    expect(builtInOf(await loadWsdl(`${url}s?wsdl`, { catalog }))).toBe('int');
    expect((await loadWsdl(`${url}gap`, { catalog })).operation('Echo').defect.message).toContain('it is remote');
    expect(requests).toEqual([]);
  });

  test.for([
    ['{"a": ', /Cannot read the catalog .*catalog\.json: .*JSON/],
    ['{"urn:o": 1}', /Cannot read the catalog .*catalog\.json: expected an object whose values are paths/],
    ['["o.xsd"]', /expected an object whose values are paths/],
    ['<catalog/>', /Cannot read the catalog/],
  ])('that holds %s is an error', async ([content, reason]) => {
    const loading = loadWsdl({ xml: importing('') }, { catalog: saved({ 'catalog.json': content })('catalog.json') });
    await expect(loading).rejects.toThrow(reason);
    await expect(loading).rejects.toBeInstanceOf(ContractError);
  });
});

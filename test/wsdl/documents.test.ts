import iconv from 'iconv-lite';
import { ContractError, loadWsdl } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../support/raw-server.js';
import { definitions, echoing, hosted, importing, loadFiles, saved, schema, types } from './support.js';

describe('a file in any encoding', () => {
  const textOf = (word, encoding?) =>
    (encoding ? `<?xml version="1.0" encoding="${encoding}"?>\n` : '') +
    definitions(`<documentation>${word}</documentation>`, types('<xs:element name="a"/>'), echoing({ Echo: 't:a' }));
  const encoded = (word, encoding, declared = encoding, addBOM = false) =>
    [word, iconv.encode(textOf(word, declared), encoding, { addBOM })] as const;

  test.for([
    ['UTF-8', ...encoded('Größe 🧼', 'utf-8', '')],
    ['UTF-8 with a BOM', ...encoded('Größe 🧼', 'utf-8', 'UTF-8', true)],
    ['UTF-16LE with a BOM', ...encoded('Größe 🧼', 'utf-16le', '', true)],
    ['UTF-16BE with no BOM', ...encoded('Größe 🧼', 'utf-16be', 'UTF-16')],
    ['UTF-16 that still declares UTF-8', ...encoded('Größe', 'utf-16le', 'UTF-8', true)],
    ["UTF-8 that declares UTF-16, as .NET's StringWriter leaves it", ...encoded('Größe', 'utf-8', 'utf-16')],
    ['Latin-1', ...encoded('Größe', 'ISO-8859-1')],
    ['windows-1251', ...encoded('Размер', 'windows-1251')],
    ['Shift_JIS', ...encoded('大きさ', 'Shift_JIS')],
    ['CRLF after blank lines', 'a\nb', Buffer.from(`\n\n${textOf('a\nb', 'UTF-8')}`.replaceAll('\n', '\r\n'))],
  ])('reads the same: %s', async ([, word, bytes]) => {
    for (const contract of [await loadFiles({ 'a.wsdl': bytes }), await loadWsdl({ xml: bytes })]) {
      expect(contract.documentation).toBe(word);
      const republished = Buffer.from(contract.documents[0].render(String));
      expect((await loadWsdl({ xml: republished })).documentation).toBe(word);
    }
  });

  test("follows HTTP's charset", async () => {
    const [word, bytes] = encoded('Размер', 'koi8-r', '');
    const { url } = await hosted({
      a: (_, response) => response.writeHead(200, { 'content-type': 'text/xml; charset=koi8-r' }).end(bytes),
    });
    expect((await loadWsdl(`${url}a`)).documentation).toBe(word);
  });

  test('is refused, with the place, where its bytes are not of that encoding', async () => {
    const [, bytes] = encoded('Größe', 'latin1', 'UTF-8');
    await expect(loadFiles({ 'a.wsdl': bytes })).rejects.toThrow(/a\.wsdl.*UTF-8/i);
  });
});

test("a schema may have a DOCTYPE, as the W3C's do, but no entity is read", async () => {
  const secret = saved({ secret: 'int' })('secret');
  const item = (type) =>
    `<!DOCTYPE xs:schema PUBLIC "-//W3C//DTD XMLSchema 200102//EN" "XMLSchema.dtd" [<!ENTITY e SYSTEM "${secret}">]>\n` +
    schema('urn:o', `<xs:element name="item" type="xs:${type}"/>`);
  const defectOf = async (type) =>
    (await loadFiles({ 'a.wsdl': importing('o.xsd'), 'o.xsd': item(type) })).operation('Echo').defect;
  expect(await defectOf('int')).toBeUndefined();
  expect((await defectOf('&e;')).message).toMatch(/o\.xsd:3: .*entity/);
});

describe('what is not a WSDL is named', () => {
  const LOGIN =
    '<!DOCTYPE html>\n<html><head><meta charset=utf-8><title>Sign in</title></head><body><br></body></html>';

  test.for([
    ['a login page', LOGIN, 'is an HTML page ("Sign in"), not a WSDL'],
    ['a login page in UTF-16', Buffer.from(`\uFEFF${LOGIN}`, 'utf16le'), 'is an HTML page ("Sign in"), not a WSDL'],
    ['a page after a long comment', `<!-- <a> ${'x'.repeat(2000)} -->\n${LOGIN}`, 'is an HTML page'],
    ['XHTML', '<?xml version="1.0"?><h:html xmlns:h="http://www.w3.org/1999/xhtml"/>', 'is an HTML page'],
    ['WSDL 2.0', '<description xmlns="http://www.w3.org/ns/wsdl"/>', ':1: this is a WSDL 2.0 document'],
    ['a schema', schema('urn:t'), 'this is an XML Schema, not a WSDL'],
    ['other XML', '<a xmlns="urn:a"/>', 'expected a WSDL 1.1 document or a schema, got <{urn:a}a>'],
    ['JSON', '{"error": "unauthorised"}', 'is not XML; it starts with "{'],
    ['an empty file', '', 'is empty'],
    ['a file that is cut short', definitions('<types>').slice(0, -14), /a\.wsdl:3: .*types/],
    ['a WSDL with no binding', definitions(), 'the WSDL has no SOAP binding'],
  ])('%s', async ([, content, reason]) => {
    const error = await failureOf(loadFiles({ 'a.wsdl': content }));
    expect(error).toBeInstanceOf(ContractError);
    expect(error.message).toMatch(reason);
    expect(error.message).toContain('a.wsdl');
  });

  test('a page that a server sends, for the WSDL or for an import', async () => {
    const { url } = await hosted({
      login: LOGIN,
      refused: (_, response) => response.writeHead(401).end(LOGIN),
      main: importing('login'),
    });
    await expect(loadWsdl(`${url}login`)).rejects.toThrow(`${url}login is an HTML page`);
    await expect(loadWsdl(`${url}refused`)).rejects.toThrow('HTTP 401, with an HTML page');
    expect((await loadWsdl(`${url}main`)).operation('Echo').defect.message).toMatch(/main:2: cannot import.*HTML page/);
  });

  test.for([
    ['no-such.wsdl', 'Cannot read no-such.wsdl: there is no such file'],
    [definitions(), 'To load XML text, pass it as { xml }'],
    ['http://', '"http://" is not a valid URL'],
    [undefined, 'expected a path, a URL or { xml }, got undefined'],
    [Buffer.from('<a/>'), 'expected a path, a URL or { xml }'],
    [{ xml: undefined }, 'expected a path, a URL or { xml }'],
  ])('a source that cannot be one: %#', async ([source, reason]) => {
    const error = await failureOf(loadWsdl(source));
    expect(error).toBeInstanceOf(ContractError);
    expect(error.message).toContain(reason);
  });
});

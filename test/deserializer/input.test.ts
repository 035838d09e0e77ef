import { Readable } from 'node:stream';
import iconv from 'iconv-lite';
import { createServer } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { desk, deskHandlers } from '../support/desk.js';
import { bodyOf, ENVELOPE, envelope, faultOf, post } from '../support/soap.js';

const server = createServer({ contract: desk, handlers: deskHandlers });
const wrapped = (text) => `<Wrapped xmlns="urn:desk"><text>${text}</text></Wrapped>`;
const request = (text, encoding?) =>
  `${encoding ? `<?xml version="1.0" encoding="${encoding}"?>` : ''}${envelope(wrapped(text))}`;
const bytewise = (bytes) => Readable.from([...bytes].map((byte) => Buffer.of(byte)));

async function echoed(content, charset?) {
  const { status, text } = await post(server, content, charset && { 'content-type': `text/xml; charset=${charset}` });
  return status === 200 ? bodyOf(text)[0].elements()[0].text : faultOf(text);
}

describe.each([
  ['whole', (bytes) => bytes],
  ['a byte at a time', bytewise],
])('bytes that come %s', (_, deliver) => {
  test.for([
    ['UTF-8', 'é€🧼', 'utf8', undefined, undefined, false],
    ['UTF-8 with a BOM', 'é€🧼', 'utf8', 'UTF-8', undefined, true],
    ['UTF-16LE', 'é€🧼', 'utf16le', 'UTF-16', undefined, true],
    ['UTF-16BE', 'é€🧼', 'utf16be', 'UTF-16', 'utf-16', true],
    ['UTF-16LE with no BOM', 'é€🧼', 'utf16le', 'UTF-16', undefined, false],
    ['Latin-1, as declared', 'éß', 'latin1', 'ISO-8859-1', undefined, false],
    ['Windows-1252, by the parameter', 'é€', 'cp1252', undefined, 'windows-1252', false],
    ['Windows-1251', 'мыло', 'cp1251', 'windows-1251', undefined, false],
    ['Shift_JIS', '石鹸', 'sjis', 'Shift_JIS', undefined, false],
    ['a BOM before the parameter', 'é€', 'utf8', 'ISO-8859-1', 'iso-8859-1', true],
    ['the parameter before the declaration', 'é', 'latin1', 'UTF-8', '"ISO-8859-1"', false],
  ])('in %s', async ([, text, real, declared, parameter, addBOM]) => {
    expect(await echoed(deliver(iconv.encode(request(text, declared), real, { addBOM })), parameter)).toBe(text);
  });

  test('and are invalid in their encoding are a Client fault with the place', async () => {
    const bytes = Buffer.from(request('é!'), 'latin1');
    const { code, message } = await echoed(deliver(bytes));
    expect(code).toBe('Client');
    const place = Number(/not valid utf-8 near byte (\d+)/.exec(message)[1]);
    expect(Math.abs(place - bytes.indexOf(0xe9))).toBeLessThan(3);
  });

  test('with blank lines, comments, CDATA, CRLF and other prefixes', async () => {
    const xml = `\r\n\r\n  <?xml version='1.0'?>\r\n<!-- saved -->\r\n<Envelope xmlns="${ENVELOPE['1.1']}">\r\n<Header/><Body>
      <x:Wrapped xmlns:x="urn:desk"><!-- - --><y:text xmlns:y="urn:desk">a<![CDATA[<b>]]><!-- c -->&#100;\r\n</y:text></x:Wrapped>
      </Body></Envelope>\r\n`;
    expect(await echoed(deliver(Buffer.from(xml)))).toBe('a<b>d\n');
  });
});

test('a web stream, a Uint8Array and a string with a BOM are content too', async () => {
  const xml = request('é');
  for (const content of [new Blob([xml]).stream(), new TextEncoder().encode(xml), `\uFEFF${xml}`]) {
    expect(await echoed(content)).toBe('é');
  }
});

test('text survives the round trip', async () => {
  expect(await echoed(request('  a&#13;&#10;b\t]]&gt; &amp;amp; "c"  '))).toBe('  a\r\nb\t]]> &amp; "c"  ');
});

test('a character is not split where a long message is cut into slices', async () => {
  const text = `a${'🧼'.repeat(200_000)}`;
  for (const content of [request(text), Buffer.from(request(text))])
    expect((await echoed(content)) === text).toBe(true);
});

const inside = (xml) => `<s:Envelope xmlns:s="${ENVELOPE['1.1']}">${xml}</s:Envelope>`;

test.for([
  ['', 'The input is empty'],
  ['{"json": true}', 'Malformed XML'],
  ['<html/>', 'Expected a SOAP Envelope, got <html>'],
  [`\n${inside('\n<s:Body>\n <a></b>')}`, 'unexpected close tag (line 4, column 8)'],
  [request('a').slice(0, -20), 'Malformed XML'],
  [request('&nbsp;'), 'undefined entity'],
  [request('&#0;'), 'malformed character entity'],
  [request('\uD800'), 'surrogate'],
  [`<!DOCTYPE a [<!ENTITY e "x">]>${request('&e;')}`, 'A DOCTYPE is not allowed'],
  [inside(''), 'The envelope has no Body'],
  [inside(`<s:Body>${wrapped('a')}</s:Body><s:Body/>`), 'got a second Body'],
  [inside('<s:Body/><s:Header/>'), 'Expected nothing after Body'],
  [inside('<s:Header/><s:Header/><s:Body/>'), 'got a second Header'],
  [inside('<s:Body>text</s:Body>'), 'Expected only elements'],
  [envelope(wrapped('a') + wrapped('b')), 'expected nothing more'],
  [envelope('<Wrapped xmlns="urn:desk"><text xmlns=""/></Wrapped>'), 'got <text> in no namespace'],
  [Buffer.from(request('a', 'klingon')), 'The character encoding "klingon" is not supported'],
])('request %# is a Client fault: $1', async ([content, reason]) => {
  expect(await echoed(content)).toEqual({ code: 'Client', message: expect.stringContaining(reason) });
});

test('a stream that breaks is a Client fault', async () => {
  async function* broken() {
    yield Buffer.from(request('a').slice(0, 100));
    throw new Error('gone');
  }
  expect(await echoed(broken())).toEqual({ code: 'Client', message: 'The request was cut short' });
});

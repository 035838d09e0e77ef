import { parseXml, XmlError } from 'soapwright';
import { expect, test } from 'vitest';
import { XML_LIMITS } from '../../../src/xml/limits.js';
import { XmlParser } from '../../../src/xml/parse/parser.js';

test('prefixes resolve by scope, and an attribute has no default namespace', () => {
  const root = parseXml('<a xmlns="urn:1" xmlns:p="urn:2"><p:b xmlns:p="urn:3" p:x="1" y="2"/><p:b/><c xmlns=""/></a>');
  expect(root.elements().map(({ namespace }) => namespace)).toEqual(['urn:3', 'urn:2', '']);
  expect(root.elements()[0].attributes.map(({ namespace }) => namespace)).toEqual(['urn:3', '']);
});

test.for([
  ['<p:a/>', 'the prefix "p" is not declared'],
  ['<a p:x="1"/>', 'the prefix "p" is not declared'],
  ['<a><b xmlns:p="urn:1"/><p:c/></a>', 'the prefix "p" is not declared'],
  ['<a x="1" x="2"/>', 'duplicate attribute x'],
  ['<a xmlns:p="urn:1" xmlns:q="urn:1" p:x="1" q:x="2"/>', 'duplicate attribute {urn:1}x'],
  ['<a xmlns:p="urn:1" xmlns:p="urn:2"/>', 'declared twice'],
  ['<a xmlns="urn:1" xmlns="urn:2"/>', 'declared twice'],
  ['<a xmlns:p=""/>', 'cannot be undeclared'],
  ['<a xmlns:xml="urn:1"/>', 'cannot stand for'],
  ['<a xmlns:xmlns="urn:1"/>', 'cannot stand for'],
  ['<a xmlns:p="http://www.w3.org/XML/1998/namespace"/>', 'cannot stand for'],
  ['<xmlns:a/>', 'the prefix "xmlns" is not declared'],
  ['<r><a:b:c xmlns:a="urn:1"/></r>', 'malformed name'],
  ['<r><:a/></r>', 'malformed name'],
  ['<r><a: xmlns:a="urn:1"/></r>', 'malformed name'],
  ['<r><a:1 xmlns:a="urn:1"/></r>', 'malformed name'],
  ['<r><a></ab></r>', 'unexpected close tag'],
  ['<a/><b/>', 'only one root'],
])('%s is refused', ([xml, reason]) => {
  expect(() => parseXml(xml)).toThrow(XmlError);
  expect(() => parseXml(xml)).toThrow(reason);
});

test('names that share a hash stay apart', () => {
  const names = parseXml('<r><Aa/><BB/><Aa/><BB/></r>').elements();
  expect(names.map(({ name }) => name)).toEqual(['Aa', 'BB', 'Aa', 'BB']);
});

test('long texts, values, comments and CDATA sections keep apart, and lose nothing', () => {
  const long = (mark) => Array.from({ length: 30_000 }, (_, i) => `${mark}${i}🧼\r\n`).join('');
  const root = parseXml(
    `<!--${long('c')}--><a b="${long('b')}">${long('t')}<?p ${long('p')}?><![CDATA[${long('d')}]]>${long('u')}</a>`,
  );
  expect(root.attribute('b')).toBe(long('b').replaceAll('\r\n', ' '));
  expect(root.text).toBe(['t', 'd', 'u'].map(long).join('').replaceAll('\r\n', '\n'));
});

test('a handler may parse another document in the middle of one', () => {
  const seen = [];
  const handler = {
    open: ({ name }) => seen.push(name, parseXml('<x>a longer text, and <other/> names</x>').name),
    text: (text) => seen.push(text),
    close: () => undefined,
  };
  const parser = new XmlParser(handler, XML_LIMITS);
  parser.write('<a>one<b>two</b></a>');
  parser.end();
  expect(seen).toEqual(['a', 'x', 'one', 'b', 'x', 'two']);
});

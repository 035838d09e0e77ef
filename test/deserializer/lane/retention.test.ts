import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { loadWsdl } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { countLane, echoOf } from '../../support/shortcuts.js';
import { envelope, wsdlOf } from '../../support/soap.js';

const MESSAGES = 4;
const WSDL = wsdlOf(`
  <xs:element name="root"><xs:complexType><xs:sequence>
    <xs:choice>
      ${['string', 'token', 'anyURI', 'decimal', 'dateTime', 'QName', 'NMTOKENS', 'anyType']
        .map((type) => `<xs:element name="${type}" type="xs:${type}"/>`)
        .join('')}
      <xs:element name="union"><xs:simpleType><xs:union memberTypes="xs:int xs:string"/></xs:simpleType></xs:element>
      <xs:element name="note"><xs:complexType><xs:simpleContent><xs:extension base="xs:string">
        <xs:attribute name="by" type="xs:string"/>
      </xs:extension></xs:simpleContent></xs:complexType></xs:element>
      <xs:element name="open"><xs:complexType mixed="true">
        <xs:sequence><xs:any processContents="skip" minOccurs="0"/></xs:sequence><xs:anyAttribute processContents="skip"/>
      </xs:complexType></xs:element>
    </xs:choice>
    <xs:element name="filler" type="xs:string" maxOccurs="unbounded"/>
  </xs:sequence></xs:complexType></xs:element>`);
const FILLER = `<filler>${'x'.repeat(5000)}</filler>`.repeat(100);

// V8 copies a short substring, and makes a longer one a view of the whole text. So each value here is long.
const TEXT = 'a-value-that-the-handler-keeps';
const simple = (name, text, value = text) => ({ xml: `<${name}>${text}</${name}>`, path: ['input', name], value });
const inside = (xml, ...path) => ({ xml, path: ['input', ...path], value: TEXT });
const inHeader = (header, ...path) => ({ xml: '<string/>', header, path, value: TEXT });

const PLAIN = {
  string: simple('string', TEXT),
  'non-ASCII': simple('string', `${TEXT} é€😀`),
  entities: simple('string', `${TEXT}&amp;${TEXT}`, `${TEXT}&${TEXT}`),
  token: simple('token', ` ${TEXT} `, TEXT),
  anyURI: simple('anyURI', `urn:${TEXT}`),
  decimal: simple('decimal', '12345678901234567890.25'),
  dateTime: simple('dateTime', '2026-03-01T09:30:00+01:00'),
  QName: { ...simple('QName', '', `{urn:${TEXT}}${TEXT}`), xml: `<QName xmlns:q="urn:${TEXT}">q:${TEXT}</QName>` },
  union: simple('union', TEXT),
  'list item': inside(`<NMTOKENS>a ${TEXT} b</NMTOKENS>`, 'NMTOKENS', 1),
  attribute: inside(`<note by="${TEXT}"/>`, 'note', 'by'),
  $value: inside(`<note>${TEXT}</note>`, 'note', '$value'),
  'header text': inHeader(`<h xmlns="urn:h">${TEXT}</h>`, 'headers', '{urn:h}h'),
  'header attribute': inHeader(
    `<h xmlns="urn:h" a="${TEXT}"/>`,
    'message',
    'headers',
    0,
    'element',
    'attributes',
    0,
    'value',
  ),
};
const ONLY_OUTSIDE = {
  CDATA: simple('string', `<![CDATA[${TEXT}]]>`, TEXT),
  anyType: simple('anyType', TEXT),
  $text: inside(`<open>${TEXT}</open>`, 'open', '$text', 0),
  $anyAttributes: inside(`<open a="${TEXT}"/>`, 'open', '$anyAttributes', 'a'),
  '$any text': inside(`<open><a>${TEXT}</a></open>`, 'open', '$any', 0, 'text'),
  '$any attribute': inside(`<open><a b="${TEXT}"/></open>`, 'open', '$any', 0, 'attributes', 0, 'value'),
  '$any name': inside(`<open><${TEXT}/></open>`, 'open', '$any', 0, 'name'),
};

/** For each case it prints a value that was kept, and how many bytes are freed when all of them are let go. */
const PROGRAM = `
import { json } from 'node:stream/consumers';
import { setImmediate as turn } from 'node:timers/promises';
import { createServer, loadWsdl } from ${JSON.stringify(new URL('../../../dist/index.js', import.meta.url).href)};

const { wsdl, filler, form, cases } = await json(process.stdin);
const kept = [];
let pick;
const Echo = (input, { headers, message }) => (kept.push(pick({ input, headers, message })), { string: '', filler: [''] });
const server = createServer({ contract: await loadWsdl({ xml: wsdl }), handlers: { Echo }, onError: console.error });

async function send(message, path) {
  const bytes = Buffer.from(message.replace('FILLER', filler));
  const text = bytes.toString();
  pick = (all) => (path ? path.reduce((value, key) => value[key], all) : text.slice(0, 30));
  const content = form === 'text' ? text : bytes;
  const response = await server.handle({ header: (name) => (name === 'content-type' ? 'text/xml' : undefined), content });
  const answer = await response.text();
  pick = undefined;
  if (response.status !== 200) throw new Error(answer);
}

async function used() {
  // The second collection waits for the buffers that the first has let go.
  for (let i = 0; i < 2; i++) await turn(), gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

const results = {};
for (const { name, message, path } of cases) {
  for (let i = 0; i < ${MESSAGES}; i++) await send(message, path);
  const before = await used();
  const values = JSON.stringify(kept.splice(0));
  results[name] = { values: JSON.parse(values), held: before - (await used()) };
}
console.log(JSON.stringify(results));`;

async function measure(form, cases) {
  const running = promisify(execFile)(process.execPath, ['--expose-gc', '--input-type=module', '-e', PROGRAM]);
  running.child.stdin.end(JSON.stringify({ wsdl: WSDL, filler: FILLER, form, cases }));
  return JSON.parse((await running).stdout);
}

describe.for([
  ['in the fast lane', PLAIN, '', 1],
  ['outside the fast lane', { ...PLAIN, ...ONLY_OUTSIDE }, '<!-- the lane leaves here -->', 0],
])('%s', ([, kinds, trailer, taken]) => {
  const cases = Object.entries(kinds).map(([name, { xml, header, path, value }]) => ({
    name,
    message: envelope(`<root xmlns="urn:t">${xml}FILLER</root>`, { header }) + trailer,
    path,
    value,
  }));

  test('is where these messages are read', async () => {
    const echo = echoOf(await loadWsdl({ xml: WSDL }));
    for (const { name, message } of cases) {
      const counts = await countLane(() => echo(Buffer.from(message.replace('FILLER', FILLER))));
      expect(counts, name).toEqual({ taken, left: 1 - taken });
    }
  });

  test.for(['text', 'bytes'])('a string that a handler keeps does not hold a message that came as %s', async (form) => {
    const { control, ...results } = await measure(form, [...cases, { name: 'control', message: cases[0].message }]);
    const all = MESSAGES * FILLER.length;
    // The control keeps a plain slice of each message, which shows that a held message is seen.
    expect(control.held).toBeGreaterThan(all / 2);
    for (const { name, value } of cases) {
      expect.soft(results[name].values, name).toEqual(Array(MESSAGES).fill(value));
      expect.soft(results[name].held, name).toBeLessThan(all / 4);
    }
  });
});

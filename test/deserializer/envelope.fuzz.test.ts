import fc from 'fast-check';
import { createClient, createServer, LimitError, SoapFault, TransportError, ValidationError } from 'soapwright';
import { expect, test } from 'vitest';
import { damaged, diceOf, seeds } from '../support/dice.js';
import { orders } from '../support/orders.js';
import { seeded } from '../support/seeded.js';
import { envelope, faultOf, post } from '../support/soap.js';

const ORDER =
  '<order><id>1</id><placed>2026-03-01T09:30:00Z</placed><status>paid</status><customer><name>é</name></customer>' +
  '<note xsi:nil="true"/><line number="1"><sku>A</sku><description>a</description><quantity>2</quantity><price>1.50</price></line></order>';
const HEADER = '<h:a xmlns:h="urn:h" s:mustUnderstand="0" s:actor="urn:x" s:role="urn:x"><b>text</b></h:a>';
const DETAIL = '<OrderNotFound xmlns="urn:example:orders"><id>1</id></OrderNotFound>';
const FAULTS = {
  '1.1': `<s:Fault><faultcode>s:Client.A</faultcode><faultstring>no</faultstring><faultactor>urn:a</faultactor><detail>${DETAIL}</detail></s:Fault>`,
  '1.2':
    '<s:Fault><s:Code><s:Value>s:Sender</s:Value><s:Subcode><s:Value>s:A</s:Value></s:Subcode></s:Code>' +
    `<s:Reason><s:Text xml:lang="en">no</s:Text></s:Reason><s:Detail>${DETAIL}</s:Detail></s:Fault>`,
};

const PIECES = {
  values: [
    '',
    ' ',
    '1',
    'true',
    'x',
    '-',
    '9'.repeat(1100),
    'xsd:int',
    'xsd:anyType',
    'no:x',
    '__proto__',
    '&#0;',
    '&e;',
  ],
  keys: ['xsi:type', 'xsi:nil', 's:mustUnderstand', 's:encodingStyle', 'xmlns', 'xmlns:s', 'href', '__proto__'],
  markup: [
    '<s:Body/>',
    '<s:Header/>',
    '<s:Fault/>',
    '<!DOCTYPE a>',
    '<?pi?>',
    '<![CDATA[x]]>',
    '<!-- -->',
    '<__proto__/>',
  ],
};

function damagedEnvelope(dice, bodyFor) {
  const version = dice.pick(['1.1', '1.2']);
  const xml = damaged(envelope(bodyFor(version), { version, header: dice.pick(['', HEADER]) }), dice, PIECES);
  return Buffer.from(xml, dice.oneIn(10) ? 'utf16le' : 'utf8');
}

async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const wrapped = (name) => `<${name} xmlns="urn:example:orders">${ORDER}</${name}>`;

test.for([
  ['a contract', { contract: orders, handlers: { EchoOrder: (value) => value } }],
  ['no contract', { handlers: () => 'done' }],
])('a server with %s answers a damaged envelope, or blames the caller, however it is cut', async ([, options]) => {
  const errors = [];
  const server = createServer({ ...options, onError: (error) => errors.push(error) });
  const codes = new Set();
  await fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const dice = diceOf(seed);
      const bytes = damagedEnvelope(dice, () => wrapped('EchoOrder'));
      const whole = await post(server, bytes);
      const cut = await post(server, inChunks(bytes, 1 + dice.below(200)));
      const [code, codeWhenCut] = [whole, cut].map(({ status, text }) => (status < 300 ? text : faultOf(text).code));
      expect(errors, String(bytes)).toEqual([]);
      if (whole.status < 300 || cut.status < 300) expect(codeWhenCut, String(bytes)).toBe(code);
      else expect([code, codeWhenCut].join(), `${bytes}\n${whole.text}`).not.toMatch(/Server|Receiver/);
      codes.add(whole.status < 300 ? 'answered' : code);
    }),
    seeded(700),
  );
  expect([...codes]).toEqual(expect.arrayContaining(['answered', 'Client', 'Sender', 'VersionMismatch']));
});

test('a client gives a value or one of its own errors for a damaged response', async () => {
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const dice = diceOf(seed);
      const content = damagedEnvelope(dice, (version) => dice.pick([wrapped('GetOrderResponse'), FAULTS[version]]));
      const status = dice.pick([200, 500]);
      const header = (name) => (name === 'content-type' ? 'text/xml' : undefined);
      const client = createClient({ contract: orders, transport: { send: async () => ({ status, header, content }) } });
      const outcome = await client.operations.GetOrder({ id: 1 }).then(
        () => 'a value',
        (error) => {
          if ([SoapFault, TransportError, ValidationError, LimitError].includes(error.constructor)) return error.name;
          throw new Error(String(content), { cause: error });
        },
      );
      outcomes.add(outcome);
    }),
    seeded(700),
  );
  expect([...outcomes]).toEqual(expect.arrayContaining(['a value', 'SoapFault', 'TransportError', 'ValidationError']));
});

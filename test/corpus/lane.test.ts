import { isDeepStrictEqual } from 'node:util';
import { createClient, createServer, SoapSerializer, toXml } from 'soapwright';
import { sample } from 'soapwright/tools';
import { afterAll, expect, test } from 'vitest';
import { uniqueName } from '../../src/tools/outline/outline.js';
import { CONTRACTS, load, UNLOADABLE } from '../support/corpus.js';
import { damaged, diceOf } from '../support/dice.js';
import { countLane, withoutShortcuts } from '../support/shortcuts.js';

/** The least share of the valid messages that the lane must take, in each form. */
const FLOOR = 0.99;

const DAMAGE = {
  values: ['', ' ', '-1', '1e3', 'true', '99999999999999999999', 'a&amp;b', '&#0;', 'é🧼', 'x:y'],
  keys: ['id', 'xsi:nil', 'xsi:type', 'xmlns', 'xml:lang'],
  markup: ['<!-- note -->', '<![CDATA[1]]>', '<?note?>', '<unknown/>', 'text', '\r\n'],
};

/** The same message with each prefix renamed, and a prefix on each element that was in a default namespace. */
function withOtherPrefixes(xml) {
  const declared = [...xml.matchAll(/\sxmlns:([\w.-]+)=/g)].map(([, prefix]) => prefix);
  const renamed = xml.replace(/(?<=[<>/\s"])([\w.-]+):(?=[A-Za-z_])|(?<=xmlns:)([\w.-]+)(?==)/g, (text, used, named) =>
    declared.includes(used ?? named) ? `other-${text}` : text,
  );
  const defaults = [''];
  return renamed.replace(/\sxmlns:/g, ' xmlns:').replace(/<(\/?)([\w.:-]+)([^>]*)>/g, (_, end, name, rest) => {
    const own = /\sxmlns="([^"]*)"/.exec(rest)?.[1];
    const namespace = end ? defaults.pop() : (own ?? defaults.at(-1));
    if (!end && !rest.endsWith('/')) defaults.push(namespace);
    return `<${end}${namespace && !name.includes(':') ? 'own:' : ''}${name}${own ? ` xmlns:own="${own}"` : ''}${rest}>`;
  });
}

/** Cuts anywhere, so also inside tags and characters. */
async function* inChunks(xml, seed) {
  const [bytes, { below }] = [Buffer.from(xml), diceOf(seed)];
  const longest = Math.max(40, bytes.length >> 4);
  for (let at = 0; at < bytes.length;) yield bytes.subarray(at, (at += 1 + below(longest)));
}

const FORMS = {
  plain: ({ plain }) => Buffer.from(plain),
  'indented, other prefixes': ({ indented }) => Buffer.from(withOtherPrefixes(indented)),
  chunks: ({ plain }, seed) => inChunks(plain, seed),
  mutated: ({ plain }, seed) => Buffer.from(damaged(plain, diceOf(seed), DAMAGE)),
};

/** Gives all that can be seen of a request to a server that answers with the operation's sample. */
function requestsTo(contract) {
  let seen, values;
  const handlers = (input, { operation, headers, responseHeaders }) => {
    Object.assign(seen, { operation, input, headers });
    Object.assign(responseHeaders, values.responseHeaders);
    return values.output;
  };
  const server = createServer({ contract, handlers, onError: (error) => (seen.error = error.message) });
  return (given, headers) => async (content) => {
    [seen, values] = [{}, given];
    const response = await server.handle({ header: (name) => headers[name], content });
    return { ...seen, status: response.status, text: (await response.text()).replace(/reference [\w-]+/, '') };
  };
}

/** The same for a reply to a client, with the request that it sent. */
function repliesTo(contract) {
  let content, sent;
  const send = async ({ headers }) => ((sent = headers), { status: 200, header: () => undefined, content });
  const client = createClient({ contract, transport: { send }, keepXml: true, endpoint: 'http://127.0.0.1:9/' });
  return (name, values) => async (given) => {
    content = given;
    const seen = await client.call(name, values.input, { headers: values.headers }).then(
      ({ value, headers, warnings, xml, requestXml }) => ({ value, headers, warnings, xml, requestXml }),
      ({ name, message }) => ({ name, message }),
    );
    return { ...seen, sent: Object.fromEntries(Object.entries(sent).map(([key, text]) => [key.toLowerCase(), text])) };
  };
}

/** Equality does not see the order of keys. */
const keysOf = (value) =>
  Array.isArray(value) || value?.constructor === Object
    ? Object.entries(value)
        .map(([key, item]) => `${key}(${keysOf(item)})`)
        .join()
    : '';

const serializer = new SoapSerializer({ readable: true });

const counts = Object.fromEntries(Object.keys(FORMS).map((form) => [form, { messages: 0, accepted: 0, taken: 0 }]));

afterAll(() => {
  process.stdout.write(`\nthe fast lane: ${JSON.stringify(counts)}\n\n`);
  for (const [form, { accepted, taken }] of Object.entries(counts)) {
    if (form !== 'mutated') expect(taken / accepted, form).toBeGreaterThanOrEqual(FLOOR);
  }
});

test.for(CONTRACTS.filter((name) => !UNLOADABLE[name]))('the shortcuts change no result for %s', async (file) => {
  const whole = await load(file);
  let seed = 0;
  for (const port of new Map(whole.ports.map((port) => [port.operations[0], port])).values()) {
    const contract = whole.port(`${port.service}.${port.name}`);
    const [requests, replies] = [requestsTo(contract), repliesTo(contract)];
    for (const operation of port.operations.filter(({ defect, input }) => !defect && input.use === 'literal')) {
      const name = uniqueName(contract, operation);
      const values = sample(contract, operation);
      for (const response of operation.output?.use === 'literal' ? [false, true] : [false]) {
        const [value, headers] = response ? [values.output, values.responseHeaders] : [values.input, values.headers];
        const texts = {
          plain: await toXml(contract, operation, value, { response, headers }),
          indented: await toXml(contract, operation, value, { response, headers, serializer }),
        };
        // A client's own HTTP headers name the operation and the version.
        const reply = replies(name, values);
        const read = response ? reply : requests(values, (await reply('')).sent);
        seed++;
        for (const [form, contentOf] of Object.entries(FORMS)) {
          const label = `the ${response ? 'response' : 'request'} of ${name}, ${form}`;
          let seen;
          const { taken } = await countLane(async () => (seen = await read(contentOf(texts, seed))));
          const expected = await withoutShortcuts(() => read(contentOf(texts, seed)));
          if (!isDeepStrictEqual(seen, expected)) expect(seen, label).toStrictEqual(expected);
          expect(keysOf(seen), label).toBe(keysOf(expected));

          const accepted = response ? 'value' in seen : seen.status < 300;
          if (form !== 'mutated') expect(accepted, `${label}: ${seen.message ?? seen.error ?? seen.text}`).toBe(true);
          counts[form].messages++;
          if (!accepted) continue;
          counts[form].accepted++;
          counts[form].taken += taken;
        }
      }
    }
  }
});

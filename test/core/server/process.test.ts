import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { getOrder, ORDERS_WSDL } from '../../support/orders.js';
import { envelope, faultOf } from '../../support/soap.js';

const MB = 1_000_000;

async function start(...args) {
  const script = fileURLToPath(new URL('../../support/served.js', import.meta.url));
  const child = spawn(process.execPath, ['--max-old-space-size=512', script, ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const lines = [];
  await once(
    createInterface(child.stdout).on('line', (line) => lines.push(line)),
    'line',
  );
  const url = lines.shift();
  const send = async (body) => {
    const headers = { 'content-type': 'text/xml', 'accept-encoding': 'identity' };
    const response = await fetch(url, { method: 'POST', body, headers });
    return { status: response.status, text: await response.text() };
  };
  return { child, send, lines };
}

const fill = (bytes, piece) => piece.repeat(Math.floor(bytes / piece.length));
const LINE =
  '<line number="1"><sku>A-1</sku><description>Lavender bar soap</description>' +
  '<quantity>2</quantity><price>3.95</price><gift>true</gift></line>';
const orderOf = (lines, header = '') =>
  envelope(
    '<EchoOrder xmlns="urn:example:orders"><order><id>1</id><placed>2026-03-01T09:30:00Z</placed>' +
      `<status>open</status><customer><name>A</name></customer>${lines}</order></EchoOrder>`,
    { header },
  );
const call = (content, options) => envelope(`<Call xmlns="urn:t">${content}</Call>`, options);

describe('under a heap of 512 MB', () => {
  const servers = {};
  beforeAll(async () => {
    [servers.typed, servers.untyped] = await Promise.all([start(ORDERS_WSDL), start()]);
  });
  afterAll(() => Object.values(servers).forEach(({ child }) => child.kill('SIGKILL')));

  test.for([
    ['typed', () => orderOf(fill(16 * MB, LINE))],
    ['untyped', () => call(fill(16 * MB, LINE))],
  ])('an ordinary %s message of 16 MB comes back', { timeout: 180_000 }, async ([kind, make]) => {
    const body = make();
    const { status, text } = await servers[kind].send(body);
    expect([status, text.split('Lavender').length]).toEqual([200, body.split('Lavender').length]);
  });

  test.for([
    ['xmlBytes', 'typed', () => orderOf(LINE.replace('Lavender', fill(40 * MB, 'x')))],
    ['elements', 'typed', () => orderOf(LINE.replace('Lavender', fill(30 * MB, 'x<?a?>')))],
    ['undefined entity', 'typed', () => orderOf(LINE.replace('Lavender', `&${fill(30 * MB, '\r')};`))],
    ['untypedNodes', 'typed', () => orderOf(LINE, `<h>${fill(30 * MB, '<a b="" c=""/>')}</h>`)],
    ['untypedNodes', 'untyped', () => call(fill(30 * MB, '<a/>'))],
    ['untypedNodes', 'untyped', () => call(fill(30 * MB, '<a xmlns:b="b" xmlns:c="c"/>'))],
    ['depth', 'untyped', () => call(fill(30 * MB, '<a>'))],
    ['nameLength', 'untyped', () => call(`<${fill(30 * MB, 'a')}/>`)],
    ['digits', 'typed', () => orderOf(LINE.replace('3.95', fill(30 * MB, '9')))],
  ])('a flood is refused for %s, and the server lives on (%#)', { timeout: 180_000 }, async ([limit, kind, make]) => {
    expect(faultOf((await servers[kind].send(make())).text).message).toContain(limit);
    expect((await servers[kind].send(orderOf(LINE))).status).toBe(200);
  });

  test.for([
    ['entities', () => LINE.replace('Lavender', fill(30 * MB, 'x&lt;'))],
    ['line ends', () => LINE.replace('Lavender', fill(30 * MB, '\r'))],
    ['tabs in an attribute', () => LINE.replace('"1"', `"${fill(30 * MB, '\t')}1"`)],
    ['hyphens in a comment', () => `<!--${fill(30 * MB, '-x')}-->${LINE}`],
    ['brackets in CDATA', () => LINE.replace('Lavender', `<![CDATA[${fill(30 * MB, ']x')}]]>`)],
  ])('30 MB of %s are read', { timeout: 180_000 }, async ([, make]) => {
    expect((await servers.typed.send(orderOf(make()))).status).toBe(200);
  });

  test('of many large calls at once, each is answered or told to come back', { timeout: 180_000 }, async () => {
    const body = call(fill(3.9 * MB, '<a/>'));
    const answers = await Promise.all(Array.from({ length: 8 }, () => servers.untyped.send(body)));
    expect(answers.map(({ status }) => status).filter((status) => status !== 200 && status !== 503)).toEqual([]);
    expect((await servers.untyped.send(call(''))).status).toBe(200);
  });
});

test('on SIGTERM under load, every call that was taken is answered', async () => {
  const { child, send, lines } = await start(ORDERS_WSDL);
  const closed = once(child, 'close');
  let answered = 0;
  const callers = Array.from({ length: 20 }, async () => {
    while ((await send(getOrder()).catch(() => undefined))?.text.includes('No such order')) answered++;
  });
  await vi.waitFor(() => expect(answered).toBeGreaterThan(60), 30_000);
  child.kill('SIGTERM');
  await Promise.all(callers);
  expect([await closed, answered]).toEqual([[0, null], lines.length]);
});

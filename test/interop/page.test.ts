// The service page in Chromium. SOAPWRIGHT_SCREENSHOT=docs/service-page.png renews the manual's picture.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import express from 'express';
import { chromium } from 'playwright-core';
import { basicAuth, createServer, defineService, ListenerTransport, loadWsdl, xs } from 'soapwright';
import { createMock, servicePage } from 'soapwright/tools';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { MARKUP, VARIED } from '../cli/contracts.js';
import { STRUCTURES } from '../cli/schemas.js';
import { handlers, orders } from '../support/orders.js';
import { withPeers } from '../support/peers.js';
import { contractOf, listen } from '../support/soap.js';
import { gate } from '../transport/suite.js';

withPeers('chromium')('Chromium', () => {
  let browser;
  beforeAll(async () => {
    // No name resolves, so neither the page nor the browser itself can reach past loopback.
    const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'];
    args.push('--disable-lcd-text');
    browser = await chromium.launch({ executablePath: '/usr/bin/chromium', args });
  });
  afterAll(() => browser?.close());

  /** Opens a page. The test fails if its script throws, or its policy has to block anything. */
  async function visit(url, options?) {
    const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, ...options });
    page.setDefaultTimeout(120_000);
    const [errors, requests] = [[], []];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => /Security Policy|Trusted/.test(message.text()) && errors.push(message.text()));
    page.on('request', (request) => requests.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    const settled = () => page.waitForSelector('main[aria-busy=false]');
    await page.goto(url);
    await settled();
    const text = (id) => page.textContent(`#${id}`);
    const status = async () => (await page.waitForSelector('#status:is(.good, .bad)')).textContent();
    return {
      page,
      errors,
      requests,
      settled,
      text,
      status,
      envelope: () => page.inputValue('#envelope'),
      choose: (name) => page.getByRole('option', { name }).click().then(settled),
      send: () => page.click('#send').then(status),
    };
  }

  const serve = async (options?) => (await listen({ contract: orders, handlers, page: servicePage, ...options })).url;

  /** Mounts a server in Express, under a prefix. */
  async function mounted(make, options) {
    const transport = new ListenerTransport();
    await make({ ...options, page: servicePage, transport }).start();
    const http = express().use('/api/soap', transport.listener).listen(0, '127.0.0.1');
    await once(http, 'listening');
    const stop = () => void http.close().closeAllConnections();
    onTestFinished(stop);
    return { url: `http://127.0.0.1:${http.address().port}/api/soap`, stop };
  }

  /** A service whose answer is the text that `answer` gives. */
  const echoing = async (answer, options?) =>
    serve({
      contract: await contractOf('<xs:element name="root" type="xs:string"/>'),
      handlers: { Echo: answer },
      ...options,
    });

  test('the keyboard alone filters, edits a sample, sends it and reaches the answer', async () => {
    const url = await serve();
    const { page, text, status, settled, envelope, requests } = await visit(url);
    const { keyboard } = page;
    expect([await page.title(), await text('count')]).toEqual(['Orders', '2 operations']);
    await keyboard.press('ArrowDown');
    await settled();
    expect(await text('name')).toBe('GetOrder');
    await keyboard.type('order ECHO');
    await settled();
    expect([await text('count'), await text('name')]).toEqual(['1 of 2 operations', 'EchoOrder']);

    await keyboard.press('Tab');
    await keyboard.press('/');
    await keyboard.type('get');
    await keyboard.press('Enter');
    await page.waitForSelector('#envelope:focus');
    expect(await text('shapes')).toMatch(/^Requestid: xs:long\nResponse.*"open" \| "paid".*Fault OrderNotFound/s);
    await keyboard.press('Control+Enter');
    expect(await status()).toMatch(/^500 Internal Server Error · [\d,]+ ms · \d+ bytes$/);
    expect(await text('answer')).toContain('No such order');

    const edited = (await envelope()).replace(/>\d+</, '>4711<');
    await keyboard.press('Control+a');
    await keyboard.type(edited);
    await keyboard.press('Tab');
    await keyboard.press('Enter');
    expect(await status()).toMatch(/^200 OK · /);
    expect(await text('answer')).toMatch(/\n {8}<(\w+:)?id>4711<\//);
    for (let tabs = 0; tabs < 3; tabs++) await keyboard.press('Tab');
    await page.waitForSelector('#answer:focus');
    await keyboard.press('Escape');
    await page.waitForSelector('#filter:focus');
    expect(requests.filter((address) => !address.startsWith(url))).toEqual([]);
  });

  test('a link opens its operation; each port and form has its sample, and keeps its edits', async () => {
    const { page, text, send, choose, settled, envelope } = await visit(`${await serve()}#GetOrder`);
    const sample = await envelope();
    await page.fill('#envelope', sample.replace(/>\d+</, '>4711<'));
    expect(await send()).toMatch(/^200/);
    const path = process.env.SOAPWRIGHT_SCREENSHOT;
    if (path) await page.screenshot({ path });

    await choose('EchoOrder');
    expect(page.url()).toMatch(/#EchoOrder$/);
    expect(await page.isVisible('#result')).toBe(false);
    expect(await envelope()).toContain('email>');
    await page.selectOption('#form', 'minimal').then(settled);
    await page.selectOption('#binding', 'OrdersSoap12 (SOAP 1.2)').then(settled);
    expect(await envelope()).not.toContain('email>');
    expect(await send()).toMatch(/^200/);
    await page.check('#raw');
    expect(await text('answer')).toMatch(/content-type: application\/soap\+xml.*\n\n[^\n]*Envelope>$/s);

    await page.selectOption('#form', 'full').then(settled);
    await choose('GetOrder');
    expect(await envelope()).toContain('>4711<');
    expect(await text('answer')).toContain('Lavender');
    await page.click('#reset');
    expect(await envelope()).toBe(sample);
  });

  test('under a prefix and a query, markup stays text, and odd operations say what they are', async () => {
    const { url } = await mounted(createMock, { contract: await loadWsdl({ xml: VARIED }) });
    const { page, text, send, choose, requests } = await visit(`${url}?tenant=a`);
    await choose('Notify');
    expect([await text('about'), await text('documentation')]).toEqual([MARKUP, MARKUP]);
    expect(await page.locator('img, blink').count()).toBe(0);
    expect(await text('facts')).toContain('one-way');
    expect([await send(), await text('answer')]).toEqual([expect.stringMatching(/^202/), '(empty)']);
    expect(requests.at(-1)).toBe(`${url}?tenant=a`);
    await choose('Scan');
    await send();
    expect(await text('answer')).toContain('image/png');
    await choose('Break');
    expect(await text('problem')).toContain('Missing');
    expect(await (await fetch(await page.getAttribute('#wsdl', 'href'))).text()).toContain('definitions');
  });

  test('the slash reaches the filter from the start, and is not typed into it', async () => {
    const { page, text, settled } = await visit(await serve());
    await page.keyboard.type('/echo/get');
    await settled();
    expect([await page.inputValue('#filter'), await text('name')]).toEqual(['get', 'GetOrder']);
  });

  test('credentials and headers carry over to other operations and ports, and are not stored', async () => {
    const seen = [];
    const watch = (context, next) => {
      const { request, headers, principal, version } = context;
      seen.push([version, principal.name, request.header('x-tenant'), headers['{urn:h}Token']?.toString()]);
      return next();
    };
    const middleware = [basicAuth({ verify: (name, password) => (password === 'a/è' ? { name } : undefined) }), watch];
    const { page, send, choose, settled, envelope } = await visit(await serve({ middleware }));
    await choose('GetOrder');
    await choose('EchoOrder');
    await page.click('#credentials summary');
    await page.fill('#username', 'clerk');
    await page.locator('#password').pressSequentially('a/è');
    await page.fill('#headers', `${await page.inputValue('#headers')}\nx-tenant: north`);
    const header = '<soap:Header xmlns:h="urn:h"><h:Token soap:mustUnderstand="0">7</h:Token></soap:Header>';
    await page.fill('#envelope', (await envelope()).replace('<soap:Body', `${header}$&`));
    await choose('GetOrder');
    await send();
    await page.selectOption('#binding', 'OrdersSoap12 (SOAP 1.2)').then(settled);
    await page.click('#reset');
    await send();
    expect(seen).toEqual(['1.1', '1.2'].map((version) => [version, 'clerk', 'north', expect.stringContaining('7')]));

    await page.fill('#headers', (await page.inputValue('#headers')).replace('x-tenant: north', ''));
    await page.fill('#envelope', (await envelope()).replace(/<h:Token.*Token>/, ''));
    await choose('EchoOrder');
    await send();
    expect(seen[2]).toEqual(['1.1', 'clerk', undefined, undefined]);
    expect(await page.evaluate('localStorage.length + sessionStorage.length + document.cookie.length')).toBe(0);
    await page.reload().then(settled);
    expect(await page.inputValue('#password')).toBe('');
  });

  test('a declared SOAP header carries over only to the operations that declare it', async () => {
    const headers = { Session: xs.string };
    const operations = { First: { headers }, Second: { headers }, Third: {} };
    const { url } = await mounted(createMock, {
      contract: defineService({ name: 'S', namespace: 'urn:t', operations }),
    });
    const { page, choose, envelope, send } = await visit(url);
    await page.fill('#envelope', (await envelope()).replace('>Session<', '>ticket-7<'));
    await choose('Third');
    expect(await envelope()).not.toContain('ticket-7');
    await choose('Second');
    expect((await envelope()).match(/Session[^<>]*>[^<]+(?=<\/\w+:Session)/g)).toEqual([
      expect.stringMatching(/>ticket-7$/),
    ]);
    expect(await send()).toMatch(/^202/);
  });

  test.for([true, false])('the curl command makes the same call (clipboard: %s)', async (clipboard) => {
    const url = await echoing((input, { request }) => `${input} ${request.header('authorization')}`);
    const { page, text, envelope } = await visit(`${url}?a=[1]`, {
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    if (!clipboard) await page.evaluate('delete Navigator.prototype.clipboard');
    const awkward = `it's "$HOME" \\n \`id\` è`;
    await page.fill(
      '#envelope',
      (await envelope()).replace('>root<', () => `>${awkward}<`),
    );
    await page.click('#credentials summary');
    await page.fill('#token', "o'pen");
    await page.click('#copy');
    await page.waitForSelector('#copied:not(:empty)');
    const command = clipboard ? await page.evaluate('navigator.clipboard.readText()') : await text('curl');
    const { stdout } = await promisify(execFile)('sh', ['-c', command], { env: { PATH: process.env.PATH } });
    expect(stdout).toContain(`>${awkward} Bearer o'pen<`);
  });

  test('a short shape starts open, a long one folded, and both fold by a click', async () => {
    const { page } = await visit(`${await serve()}#GetOrder`);
    expect(await page.getByText('sku: xs:string').isVisible()).toBe(true);
    await page.getByText('line?: Line[]').click();
    expect(await page.getByText('sku: xs:string').isVisible()).toBe(false);

    const contract = await contractOf(STRUCTURES['twenty types that all hold each other']);
    const large = (await visit(await serve({ contract, handlers: {} }))).page;
    const lines = large.locator('.shape').first().locator('.line');
    expect(await lines.count()).toBe(1);
    await lines.first().click();
    await expect.poll(() => lines.count()).toBe(21);
  });

  test('the policy stops a script that got into the page', async () => {
    const injecting = async (...args) => {
      const { headers, content } = await servicePage(...args);
      return { headers, content: content.replace('</html>', '<script>window.injected = true</script>') };
    };
    const { page, errors } = await visit(await serve({ page: injecting }));
    expect(await page.evaluate('window.injected')).toBeUndefined();
    expect(errors.splice(0)).toEqual([expect.stringContaining('script-src')]);
  });

  test.for([
    ['<a b="/>"><c/><d></d><e> x </e></a>', '<a b="/>">\n  <c/>\n  <d></d>\n  <e> x </e>\n</a>'],
    ['<a><p><b><i/></b>x</p><!-- <c> --></a>', '<a>\n  <p><b><i/></b>x</p>\n  <!-- <c> -->\n</a>'],
    ['<?xml version="1.0"?>\n<a><![CDATA[<img src=x>]]></a>', '<?xml version="1.0"?>\n<a><![CDATA[<img src=x>]]></a>'],
    ['<a>è <b "< cut', '<a>è <b "< cut'],
  ])('the answer %j is laid out with its text unchanged', async ([xml, shown]) => {
    const contentType = 'text/xml; charset=iso-8859-1';
    const serializer = { serialize: () => ({ contentType, content: Buffer.from(xml, 'latin1') }) };
    const { send, text } = await visit(await echoing(() => '', { serializer }));
    await send();
    expect(await text('answer')).toBe(shown);
  });

  test('a long answer is cut on the page, and whole when saved', async () => {
    const long = 'è'.repeat(1_000_000);
    const { page, send, text } = await visit(await echoing(() => long));
    await send();
    expect(await text('answer')).toMatch(/… and 1,800,\d+ bytes more/);
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#save')]);
    expect(download.suggestedFilename()).toBe('Echo.xml');
    expect(readFileSync(await download.path(), 'utf8').includes(`>${long}<`)).toBe(true);
  });

  test('calls pass through authentication, and a header that cannot be sent is told', async () => {
    const middleware = [basicAuth({ verify: (name, password) => (password === 'secret' ? { name } : undefined) })];
    const { page, send, text } = await visit(await echoing((_, { principal }) => principal.name, { middleware }));
    const headers = await page.inputValue('#headers');
    const sendWith = (line) => page.fill('#headers', `${headers}\n\n${line}`).then(send);
    expect(await sendWith('cookie: a=b')).toBe('Not sent: A browser does not let a page set "cookie".');
    expect(await sendWith('no colon')).toMatch(/^Not sent: "no colon" is no header/);
    expect(await send()).toMatch(/^Not sent/);
    expect(await sendWith(`Authorization: Basic ${btoa('clerk:secret')}`)).toMatch(/^200/);
    expect(await text('answer')).toContain('>clerk<');
  });

  test('a late answer goes to its own operation, a call can be cancelled, and a lost server is told', async () => {
    let [arrived, held] = [gate(), gate()];
    async function EchoOrder(input) {
      arrived.open();
      await held;
      return input;
    }
    const { url, stop } = await mounted(createServer, { contract: orders, handlers: { ...handlers, EchoOrder } });
    const { page, text, send, status, choose, settled } = await visit(url);
    await page.click('#send');
    await arrived;
    await choose('GetOrder');
    await Promise.all([page.waitForEvent('requestfinished', (request) => request.method() === 'POST'), held.open()]);
    expect(await text('status')).toBe('');
    await choose('EchoOrder');
    expect(await status()).toMatch(/^200/);

    [arrived, held] = [gate(), gate()];
    await page.click('#send');
    await arrived;
    expect(await text('send')).toBe('Cancel');
    expect(await send()).toBe('Cancelled. The request may have arrived.');
    held.open();

    stop();
    expect(await send()).toMatch(/^No answer/);
    await page.selectOption('#form', 'minimal').then(settled);
    expect(await text('problem')).toMatch(/^Cannot load this operation/);
  });

  test('of 2,000 operations only the one that is opened is fetched, and a phone needs no sideways scroll', async () => {
    const operations = Object.fromEntries(
      Array.from({ length: 2000 }, (_, i) => [`Get${1999 - i}`, { input: { id: xs.int }, output: { id: xs.int } }]),
    );
    const contract = defineService({ name: 'Many', namespace: 'urn:t', operations });
    const { url } = await mounted(createMock, { contract });
    const { page, text, send, settled, requests } = await visit(url, { viewport: { width: 360, height: 640 } });
    await page.fill('#filter', 'get19').then(settled);
    expect([await text('count'), await text('name')]).toEqual(['111 of 2,000 operations', 'Get19']);
    expect(requests).toHaveLength(3);
    expect(await send()).toMatch(/^200/);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(360);
  });
});

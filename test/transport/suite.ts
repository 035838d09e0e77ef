import { setTimeout as delay } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Attachment, loadWsdl, parseXml, SoapFault } from 'soapwright';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { getOrder, handlers, orders } from '../support/orders.js';
import { bodyOf, contractOf, ENVELOPE, envelope, faultOf, wsdlOf } from '../support/soap.js';

const SCHEMA = `<xs:element name="root"><xs:complexType><xs:sequence>
  <xs:element name="text" type="xs:string"/></xs:sequence></xs:complexType></xs:element>`;
const texts = await contractOf(SCHEMA);
export const echoing = { contract: texts, handlers: { Echo: (input) => input } };
export const echo = (text) => envelope(`<root xmlns="urn:t"><text>${text}</text></root>`);
export const echoed = (xml) => bodyOf(xml)[0].elements('text')[0].text;

export const oneWay = await loadWsdl({
  xml: wsdlOf(SCHEMA)
    .replace('<w:output message="t:M"/>', '')
    .replace(/<w:output>.*<\/w:output>/, ''),
});

/** A promise, and the function that fulfils it. */
export function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

/** Sends this text, and then nothing more until the test ends. */
export function stalling(text) {
  const over = gate();
  onTestFinished(over.open);
  return (async function* () {
    yield Buffer.from(text);
    await over;
  })();
}

/**
 * What every server transport must do. `open(options)` serves with these server options, and gives `stop()` and
 * `send(chunks, { headers, method, query })`, which resolves to `{ status, headers, bytes }`. `carries` is what the
 * wire has room for: `'envelope'`, also `'headers'`, or all of `'http'`.
 */
export function transportSuite(name, open, { carries = 'http' } = {}) {
  async function serve(options = { contract: orders, handlers }) {
    const errors = [];
    const service = await open({ onError: (error) => void errors.push(error), ...options });
    onTestFinished(() => service.stop());
    const send = async (content, { headers, ...rest } = {}) => {
      const chunks = content[Symbol.asyncIterator] ? content : [Buffer.from(content)];
      const answer = await service.send(chunks, {
        method: 'POST',
        query: '',
        ...rest,
        headers: { 'content-type': 'text/xml', ...headers },
      });
      return { ...answer, text: answer.bytes.toString() };
    };
    return { send, errors, stop: service.stop };
  }
  const expectStatus = ({ status }, expected) => expect(status).toBe(carries === 'http' ? expected : undefined);

  describe(`${name}, as every transport`, () => {
    test.for(['1.1', '1.2'])('answers a SOAP %s call in its version', async (version) => {
      const { send, errors } = await serve();
      const headers = { 'content-type': version === '1.1' ? 'text/xml' : 'application/soap+xml' };
      const answer = await send(getOrder(4711, { version }), { headers });
      expect(parseXml(answer.text).namespace).toBe(ENVELOPE[version]);
      expect(answer.text).toContain('Lavender bar soap');
      expectStatus(answer, 200);
      expect(errors).toEqual([]);
    });

    test("carries a handler's fault", async () => {
      const answer = await (await serve()).send(getOrder(1));
      expect(faultOf(answer.text)).toEqual({ code: 'Client', message: 'No such order' });
      expectStatus(answer, 500);
    });

    test.for([
      ['text that is no XML', 'Dear Sir'],
      ['half an envelope', getOrder().slice(0, -20)],
      ['nothing', ''],
    ])('answers %s with a Client fault, and lives on', async ([, content]) => {
      const { send } = await serve();
      expect(faultOf((await send(content)).text).code).toBe('Client');
      expect((await send(getOrder())).text).toContain('Lavender');
    });

    test('runs a one-way call, and answers with nothing', async () => {
      const Echo = vi.fn();
      const answer = await (await serve({ contract: oneWay, handlers: { Echo } })).send(echo('once'));
      expect(answer.text).toBe('');
      expectStatus(answer, 202);
      expect(Echo.mock.calls.map(([input]) => input)).toEqual([{ text: 'once' }]);
    });

    test.for([
      ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${echo('Crème')}`)],
      ['UTF-16', Buffer.from(`\uFEFF${echo('Crème')}`, 'utf16le')],
      ['Latin-1', Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>\r\n${echo('Crème')}\r\n`, 'latin1')],
    ])('reads %s', async ([, bytes]) => {
      expect(echoed((await (await serve(echoing)).send(bytes)).text)).toBe('Crème');
    });

    test('reads a request that comes in pieces, cut inside a character', async () => {
      const bytes = Buffer.from(echo('🧼'));
      const cut = bytes.indexOf('🧼') + 2;
      async function* pieces() {
        for (const [start, end] of [[0, 1], [1, cut], [cut]]) yield await delay(10, bytes.subarray(start, end));
      }
      expect(echoed((await (await serve(echoing)).send(pieces())).text)).toBe('🧼');
    });

    test('carries 3 MB each way', async () => {
      const text = 'Crème\n.🧼 '.repeat(230_000);
      expect(echoed((await (await serve(echoing)).send(echo(text))).text) === text).toBe(true);
    });

    test('keeps calls at the same time apart', async () => {
      const { send } = await serve(echoing);
      const sent = ['a', 'b', 'c', 'd', 'e'];
      expect(await Promise.all(sent.map(async (text) => echoed((await send(echo(text))).text)))).toEqual(sent);
    });

    test.for([
      ['xmlBytes', 413, { xmlBytes: 10_000 }, () => echo('x'.repeat(2_000_000))],
      ['bytesInFlight', 413, { bytesInFlight: 50_000 }, () => echo('x'.repeat(2_000_000))],
      ['receiveTime', 408, { receiveTime: 1500 }, () => stalling(echo('x').slice(0, -10))],
    ])('refuses by limits.%s, and lives on', async ([limit, status, limits, content]) => {
      const Echo = vi.fn((input) => input);
      const { send } = await serve({ ...echoing, handlers: { Echo }, limits });
      const answer = await send(content());
      expect(answer.text).toContain(`limits.${limit} is ${limits[limit]}`);
      expectStatus(answer, status);
      expect(Echo).not.toHaveBeenCalled();
      expect(echoed((await send(echo('small'))).text)).toBe('small');
    });

    test('answers a large request that is refused before it is read, and lives on', async () => {
      const admit = vi.fn().mockRejectedValueOnce(new SoapFault({ code: 'Client', message: 'Who?', status: 401 }));
      const { send, errors } = await serve({ ...echoing, middleware: [{ admit }] });
      const answer = await send(echo('x'.repeat(3_000_000)));
      expect(faultOf(answer.text).message).toBe('Who?');
      expectStatus(answer, 401);
      expect([echoed((await send(echo('small'))).text), errors]).toEqual(['small', []]);
    });

    test('lets a call in flight finish when it stops', async () => {
      const [entered, released] = [gate(), gate()];
      const Echo = async (input) => (entered.open(), await released, input);
      const { send, stop } = await serve({ ...echoing, handlers: { Echo } });
      const answer = send(echo('last'));
      await entered;
      const stopped = stop().then(() => 'stopped');
      expect(await Promise.race([stopped, delay(300, 'waiting')])).toBe('waiting');
      released.open();
      expect(echoed((await answer).text)).toBe('last');
      await stopped;
    });

    if (carries === 'envelope') return;

    test("gives the handler the request's headers, and honours its charset", async () => {
      const Echo = ({ text }, { action, request }) => ({ text: `${text} ${action} ${request.header('X-Tenant')}` });
      const { send } = await serve({ ...echoing, handlers: { Echo } });
      const headers = {
        'content-type': 'text/xml; charset=iso-8859-1',
        soapaction: '"urn:t#Echo"',
        'x-tenant': 'blue',
      };
      expect(echoed((await send(Buffer.from(echo('é'), 'latin1'), { headers })).text)).toBe('é urn:t#Echo blue');
    });

    if (carries === 'headers') return;

    test("sends the handler's HTTP headers", async () => {
      const Echo = (input, context) => ((context.responseHttpHeaders['X-Batch'] = '7'), input);
      const { headers, bytes } = await (await serve({ ...echoing, handlers: { Echo } })).send(echo('é'));
      expect(headers).toMatchObject({
        'x-batch': '7',
        'content-type': 'text/xml; charset=utf-8',
        'content-length': `${bytes.length}`,
      });
    });

    test('gives a streamed answer of known size its Content-Length', async () => {
      const content = Buffer.alloc(2_000_000);
      const Echo = (input, context) => (context.responseAttachments.push(new Attachment({ content })), input);
      const { headers, bytes } = await (await serve({ ...echoing, handlers: { Echo } })).send(echo('é'));
      expect(bytes.length).toBeGreaterThan(content.length);
      expect([headers['content-length'], headers['transfer-encoding']]).toEqual([`${bytes.length}`, undefined]);
    });

    test('compresses both ways', async () => {
      const text = 'soap '.repeat(1000);
      const headers = { 'content-encoding': 'gzip', 'accept-encoding': 'gzip' };
      const answer = await (await serve(echoing)).send(gzipSync(echo(text)), { headers });
      expect(answer.headers['content-encoding']).toBe('gzip');
      expect(echoed(gunzipSync(answer.bytes).toString())).toBe(text);
    });

    test('serves the WSDL with the address that the caller used', async () => {
      const { text, url } = await (await serve()).send('', { method: 'GET', query: '?wsdl' });
      expect(text).toContain(`location="${url}"`);
    });

    test('answers HEAD with no body, and refuses PUT', async () => {
      const { send } = await serve();
      expect(await send('', { method: 'HEAD', query: '?wsdl' })).toMatchObject({ status: 200, text: '' });
      expect(await send(getOrder(), { method: 'PUT' })).toMatchObject({
        status: 405,
        headers: { allow: 'POST, GET, HEAD' },
      });
    });
  });
}

import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createClient, createServer, LimitError, SoapFault, TransportError } from 'soapwright';
import { describe, expect, test } from 'vitest';
import type { Format } from '../support/formats.js';
import { post } from '../support/soap.js';

const TEXT = ' é€🧼 ';

const bytewise = (content) => Readable.from([...Buffer.from(content)].map((byte) => Buffer.of(byte)));

/** What every deserializer owes the core. It is judged by what the next stage gets, so no serializer takes part. */
export function deserializerSuite(deserializer, format: Format) {
  const { request, input } = format;

  /** A function that posts to one server, and gives the handler's input or the fault. */
  function serve(options = {}) {
    const outcomes = [];
    const server = createServer({
      ...format.options,
      deserializer,
      serializer: {
        serialize: ({ value, fault }) => ({
          contentType: 'text/plain',
          content: String(outcomes.push(fault ?? value) - 1),
        }),
      },
      handlers: { Echo: (value) => value },
      onError() {},
      ...options,
    });
    return async (content, contentType = format.contentType) =>
      outcomes[(await post(server, content, { 'content-type': contentType })).text];
  }

  function answered(content, { status = 200, ...options } = {}) {
    const header = (name) => (name === 'content-type' ? format.contentType : undefined);
    return createClient({
      ...format.options,
      ...format.clientOptions,
      deserializer,
      serializer: { serialize: () => ({ contentType: 'text/plain', content: '' }) },
      transport: { send: async () => ({ status, header, content }) },
      ...options,
    }).call('Echo', input(''));
  }

  const clientFault = (message = /./) => ({
    name: 'SoapFault',
    code: 'Client',
    message: expect.stringMatching(message),
  });

  describe('as any deserializer, on a server', () => {
    test.for([
      ['a string', String],
      ['a Buffer', Buffer.from],
      ['a view of larger bytes', (text) => new TextEncoder().encode(`..${text}..`).subarray(2, -2)],
      ['a stream, a byte at a time', bytewise],
      ['a web stream', (text) => new Blob([text]).stream()],
    ])('it gives the operation and its input from %s', async ([, deliver]) => {
      expect(await serve()(deliver(request(TEXT)))).toEqual(input(TEXT));
    });

    test('it reads the payload that a packager gives it, not the request', async () => {
      const part = `--b\r\nContent-Type: ${format.contentType}\r\n\r\n${request(TEXT)}\r\n--b--\r\n`;
      expect(await serve()(part, 'multipart/related; boundary=b')).toEqual(input(TEXT));
    });

    test('its message can be read before dispatch, and again after', async () => {
      let early;
      const middleware = [{ receive: (message) => void (early = message.read()) }];
      expect(await serve({ middleware })(request('a'))).toEqual(input('a'));
      expect(early).toEqual(input('a'));
    });

    test('one instance reads requests that arrive interleaved', async () => {
      async function* slowly(text) {
        for await (const byte of bytewise(request(text))) yield await setImmediate(byte);
      }
      const send = serve();
      const texts = ['é', '€€', '🧼🧼🧼'];
      expect(await Promise.all(texts.map((text) => send(slowly(text))))).toEqual(texts.map(input));
    });

    test("a request that ends at any place before its end is the caller's fault, and the next is read", async () => {
      const send = serve();
      const bytes = Buffer.from(request(TEXT));
      for (let end = 0; end < bytes.length; end++) {
        expect(await send(bytes.subarray(0, end)), `${end} bytes`).toMatchObject(clientFault());
      }
      expect(await send(bytes)).toEqual(input(TEXT));
    });

    test("an invalid value is the caller's fault, with its path", async () => {
      const fault = await serve()(format.invalid);
      expect(fault).toMatchObject(clientFault(/two/));
      expect(fault.cause).toMatchObject({ name: 'ValidationError', path: expect.stringMatching(/./) });
    });

    test("it lets a stream's failure through", async () => {
      async function* broken() {
        yield Buffer.from(request('a').slice(0, 30));
        throw new Error('gone');
      }
      expect(await serve()(broken())).toMatchObject(clientFault(/cut short/));
    });

    test('it counts bytes against limits.xmlBytes', async () => {
      const text = request(TEXT);
      const xmlBytes = Buffer.byteLength(text);
      for (const deliver of [String, Buffer.from, bytewise]) {
        expect(await serve({ limits: { xmlBytes } })(deliver(text))).toEqual(input(TEXT));
        expect(await serve({ limits: { xmlBytes: xmlBytes - 1 } })(deliver(text))).toMatchObject({ status: 413 });
      }
    });

    test.for([
      ['xmlBytes', 413],
      ['bytesInFlight', 413],
    ])('it stops reading a long stream at limits.%s', async ([limit, status]) => {
      let chunks = 0;
      async function* long() {
        yield Buffer.from(request('|').split('|')[0]);
        while (++chunks < 1000) yield Buffer.alloc(1000, 'a');
      }
      expect(await serve({ limits: { [limit]: 20_000 } })(long())).toMatchObject({ status, cause: { limit } });
      expect(chunks).toBeLessThan(25);
    });

    test('it keeps the text if that is asked for, and only then', async () => {
      for (const keepXml of [true, false]) {
        const send = serve({ middleware: [{ keepXml, around: ({ xml }) => ({ xml }) }] });
        expect(await send(bytewise(request(TEXT)))).toEqual({ xml: keepXml ? request(TEXT) : undefined });
      }
    });
  });

  describe('as any deserializer, on a client', () => {
    test('it gives the result', async () => {
      for (const deliver of [String, Buffer.from, bytewise]) {
        const reply = await answered(deliver(format.response(TEXT)), { keepXml: true });
        expect([reply.value, reply.xml]).toEqual([format.output(TEXT), format.response(TEXT)]);
      }
    });

    test.for([200, 500])('it finds a fault under the status %i', async (status) => {
      const fault = await answered(format.fault(TEXT), { status }).catch((error) => error);
      expect(fault).toBeInstanceOf(SoapFault);
      expect(fault).toMatchObject({ message: TEXT, status });
    });

    test.for(['Welcome', '<html>Welcome</html>'])('it takes %s for no answer at all', async (page) => {
      const error = await answered(page).catch((error) => error);
      expect(error).toBeInstanceOf(TransportError);
      expect(error.body).toBe(page);
    });

    test("it keeps to the client's limits", async () => {
      await expect(answered(bytewise(format.response('a')), { limits: { xmlBytes: 50 } })).rejects.toThrow(LimitError);
    });
  });

  describe('as any deserializer of XML', () => {
    const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${request('é')}\r\n`;

    test.for([
      ['UTF-8 with a BOM, whatever the header says', Buffer.from(`\uFEFF${declaring('UTF-8')}`), 'iso-8859-1'],
      ['UTF-16LE', Buffer.from(`\uFEFF${declaring('UTF-16')}`, 'utf16le')],
      ['UTF-16BE', Buffer.from(`\uFEFF${declaring('UTF-16')}`, 'utf16le').swap16()],
      ['Latin-1, as declared', Buffer.from(declaring('ISO-8859-1'), 'latin1')],
      ['Latin-1 by the header, whatever is declared', Buffer.from(declaring('UTF-8'), 'latin1'), '"ISO-8859-1"'],
    ])('it reads %s', async ([, bytes, charset]) => {
      const contentType = format.contentType + (charset ? `; charset=${charset}` : '');
      for (const content of [bytes, bytewise(bytes)]) expect(await serve()(content, contentType)).toEqual(input('é'));
    });

    test('it reads references, CDATA and comments', async () => {
      expect(await serve()(request('&lt;&#13;<![CDATA[&amp;]]><!-- - -->.'))).toEqual(input('<\r&amp;.'));
    });

    test.for([
      ['bytes that their encoding forbids', Buffer.from(request('é'), 'latin1'), /utf-8/],
      ['an unknown encoding', Buffer.from(declaring('klingon')), /klingon/],
      ['half a surrogate pair', request('\uD800'), /surrogate/],
      ['a DOCTYPE', `<!DOCTYPE a [<!ENTITY e "x">]>${request('&e;')}`, /DOCTYPE/],
      ['malformed XML, with its line', `\n\n${request('</a>')}`, /line 3/],
    ])('it refuses %s', async ([, content, reason]) => {
      expect(await serve()(content)).toMatchObject(clientFault(reason));
    });

    test('it refuses another kind of document, by name', async () => {
      // SOAP 1.2 prescribes the second code.
      const code = expect.stringMatching(/^(Client|VersionMismatch)$/);
      expect(await serve()('<html/>')).toMatchObject({ code, message: expect.stringContaining('html') });
    });

    test.for(['depth', 'elements', 'nameLength'])('it keeps to limits.%s', async (limit) => {
      expect(await serve({ limits: { [limit]: 3 } })(request('a'))).toMatchObject({ code: 'Client', cause: { limit } });
    });
  });
}

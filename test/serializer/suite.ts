import { MIMEType } from 'node:util';
import fc from 'fast-check';
import { createClient, createServer, SoapFault, ValidationError } from 'soapwright';
import { describe, expect, test } from 'vitest';
import type { Format } from '../support/formats.js';
import { seeded } from '../support/seeded.js';

const TEXTS = ['', '  padded\t', 'a\r\nb\r', ']]> <a b="c"/> &amp; <!--', 'é€🧼', '007', '$& $1'];

const decode = ({ contentType, content }) =>
  typeof content === 'string'
    ? content
    : new TextDecoder(new MIMEType(contentType).params.get('charset') ?? 'utf-8', { fatal: true }).decode(content);

/** What every serializer owes the core. It is judged by the bytes that it gives, so no deserializer takes part. */
export function serializerSuite(serializer, format: Format) {
  const { input, output, textIn, messageIn } = format;

  /** A server whose request is a function: it runs as the handler. `errors` gets what `onError` does. */
  function serve(options = {}) {
    const errors = [];
    const server = createServer({
      ...format.options,
      serializer,
      deserializer: { deserialize: () => ({ body: [], read: () => ({}) }) },
      dispatcher: { dispatch: (_, { request }) => ({ operation: 'Echo', handler: request.handler }) },
      onError: (error) => void errors.push(error),
      ...options,
    });
    return async (handler) => {
      const header = (name) => (name === 'content-type' ? format.contentType : undefined);
      const { status, headers, content } = await server.handle({ header, content: '', handler });
      const contentType = headers['content-type'];
      return { status, headers, errors, contentType, text: decode({ contentType, content }) };
    };
  }

  /** A client, and the requests that reach its transport. */
  function connect() {
    const sent = [];
    async function send({ headers, content }) {
      sent.push({ contentType: headers['content-type'], content });
      return { status: 202, header: () => undefined, content: '' };
    }
    const client = createClient({ ...format.options, ...format.clientOptions, serializer, transport: { send } });
    return { sent, call: (value) => client.call('Echo', value, { keepXml: true }) };
  }

  const failing = (options) => () => Promise.reject(new SoapFault(options));

  describe('as any serializer, on a server', () => {
    test.for(TEXTS)('it writes the result %j as it is, in the charset that it names', async (text) => {
      const response = await serve()(() => output(text));
      expect([response.status, new MIMEType(response.contentType).essence]).toEqual([200, format.contentType]);
      expect(textIn(response.text)).toBe(text);
    });

    test('it writes any text as it is, or not at all', async () => {
      const answer = serve();
      const character = fc.oneof(fc.constantFrom(...'<>&"]\r\n \0'), fc.string({ unit: 'binary', maxLength: 1 }));
      const property = fc.asyncProperty(fc.string({ unit: character }), async (text) => {
        const response = await answer(() => output(text));
        if (/^[\t\n\r -\uFFFD]*$/.test(text)) expect(textIn(response.text)).toBe(text);
        else expect(messageIn(response.text)).toMatch(/^Internal server error/);
      });
      await fc.assert(property, seeded(100));
    });

    test("it writes a fault's message, and nothing of its cause or its stack", async () => {
      for (const message of TEXTS) {
        const { text, errors } = await serve()(failing({ message, cause: new Error('secret') }));
        expect([messageIn(text), errors]).toEqual([message, []]);
        expect(text).not.toMatch(/secret|suite\.ts/);
      }
    });

    test('it writes a fault whatever its message quotes', async () => {
      const { text, errors } = await serve()(failing({ message: 'got \0 and \uD800.' }));
      expect(messageIn(text)).toMatch(/^got .+ and .+\.$/);
      expect(errors).toEqual([]);
    });

    test('it writes a fault that came before there was a message or an operation', async () => {
      const refuse = failing({ code: 'Client', message: 'Early' });
      for (const options of [{ deserializer: { deserialize: refuse } }, { dispatcher: { dispatch: refuse } }]) {
        expect(messageIn((await serve(options)()).text)).toBe('Early');
      }
    });

    test('it leaves a fault the HTTP status and headers that it names', async () => {
      const httpHeaders = { 'www-authenticate': 'Basic' };
      const response = await serve()(failing({ code: 'Client', message: 'Who?', status: 401, httpHeaders }));
      expect(response).toMatchObject({ status: 401, headers: httpHeaders });
    });

    test('it throws for a result that it cannot write, and is fit for the next', async () => {
      const answer = serve();
      const { text, errors } = await answer(() => output(Symbol('no')));
      expect(messageIn(text)).toMatch(/^Internal server error \(reference/);
      expect(errors).toEqual([expect.any(ValidationError)]);
      expect(textIn((await answer(() => output('a'))).text)).toBe('a');
    });

    test('one instance writes large responses at once', async () => {
      const answer = serve();
      const texts = ['é', '<', '🧼'].map((char) => char.repeat(200_000));
      const responses = await Promise.all(texts.map((text) => answer(() => output(text))));
      expect(responses.map(({ text }, i) => textIn(text) === texts[i])).toEqual([true, true, true]);
    });

    test('middleware can rewrite what it wrote', async () => {
      const middleware = [{ send: (xml) => xml.replace('é', 'ü') }];
      expect(textIn((await serve({ middleware })(() => output('é'))).text)).toBe('ü');
    });
  });

  describe('as any serializer, on a client', () => {
    test.for(TEXTS)('it writes the input %j as it is', async (text) => {
      const { call, sent } = connect();
      const { requestXml } = await call(input(text));
      expect(sent.map(decode)).toEqual([requestXml]);
      expect([new MIMEType(sent[0].contentType).essence, textIn(requestXml)]).toEqual([format.contentType, text]);
    });

    test('it leaves the value as it was, so that a call can be sent again', async () => {
      const { call, sent } = connect();
      const value = input('a');
      await call(value);
      await call(value);
      expect(value).toStrictEqual(input('a'));
      expect(sent[1]).toEqual(sent[0]);
    });

    test.for([
      ['a symbol', Symbol('no')],
      ['a function', () => 1],
      ['a control character', 'a\0'],
      ['half a surrogate pair', '\uD800'],
    ])('it refuses %s with its path, and nothing is sent', async ([, value]) => {
      const { call, sent } = connect();
      const error = await call(input(value)).catch((error) => error);
      expect(error).toBeInstanceOf(ValidationError);
      expect(error.path).not.toBe('');
      expect(sent).toEqual([]);
    });
  });
}

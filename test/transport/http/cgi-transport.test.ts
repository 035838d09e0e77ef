import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { CgiTransport } from 'soapwright';
import { expect, test } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { faultOf } from '../../support/soap.js';
import { oneServerEach, started } from '../drivers.js';
import { echo, echoed, echoing, stalling, transportSuite } from '../suite.js';

async function exchange(serve, chunks, env) {
  const output = new PassThrough();
  const [all] = await Promise.all([
    buffer(output),
    serve(new CgiTransport({ env, input: Readable.from(chunks), output })),
  ]);
  const gap = all.indexOf('\r\n\r\n');
  const { Status, ...headers } = Object.fromEntries(
    String(all.subarray(0, gap))
      .split('\r\n')
      .map((line) => line.split(': ')),
  );
  return { status: parseInt(Status), headers, bytes: all.subarray(gap + 4) };
}

transportSuite('CgiTransport', (options) =>
  oneServerEach(options, async (serve, chunks, { method, query, headers: { 'content-type': type, ...others } }) => {
    const env = {
      REQUEST_METHOD: method,
      HTTP_HOST: 'shop.example',
      REQUEST_URI: `/orders.cgi${query}`,
      CONTENT_TYPE: type,
      ...(Array.isArray(chunks) ? { CONTENT_LENGTH: `${chunks[0].length}` } : { HTTP_TRANSFER_ENCODING: 'chunked' }),
    };
    for (const name in others) env[`HTTP_${name.toUpperCase().replaceAll('-', '_')}`] = others[name];
    return { ...(await exchange(serve, chunks, env)), url: 'http://shop.example/orders.cgi' };
  }),
);

const request = echo('hello');
const POST = { REQUEST_METHOD: 'POST', CONTENT_LENGTH: `${request.length}` };
const run = async (env, chunks = [request], options = echoing) =>
  String((await exchange((transport) => started(options, transport), chunks, env)).bytes);
const seenBy = async (env, look) =>
  echoed(
    await run({ ...POST, ...env }, [request], {
      ...echoing,
      handlers: { Echo: (_, context) => ({ text: `${look(context.request)}` }) },
    }),
  );

test('it reads CONTENT_LENGTH bytes, and waits for no end', async () => {
  expect(echoed(await run(POST, stalling(`${request}more`)))).toBe('hello');
});

test('fewer bytes than CONTENT_LENGTH are a Client fault', async () => {
  expect(faultOf(await run({ ...POST, CONTENT_LENGTH: '9999' }))).toEqual({
    code: 'Client',
    message: 'The request was cut short',
  });
});

test.for([
  [{ HTTPS: 'on', HTTP_HOST: 'a.example:8443', REQUEST_URI: '/x?y' }, 'https://a.example:8443/x?y'],
  [
    { SERVER_NAME: 'b.example', SERVER_PORT: '81', SCRIPT_NAME: '/a b', PATH_INFO: '/c?', QUERY_STRING: 'd' },
    'http://b.example:81/a%20b/c%3F?d',
  ],
  [{ HTTP_HOST: 'x"/><y', SERVER_NAME: '[::1]', SERVER_PORT: '81', REQUEST_URI: '/' }, 'http://[::1]:81/'],
])('the URL is rebuilt from %o', async ([env, url]) => {
  expect(await seenBy(env, (request) => request.url)).toBe(url);
});

test("the caller's certificate counts only if the web server verified it", async () => {
  const { cert } = await (await createAuthority()).issue('till');
  const who = ({ certificate, remoteAddress }) => `${certificate?.subject.CN} at ${remoteAddress}`;
  const env = { SSL_CLIENT_CERT: cert, REMOTE_ADDR: '127.0.0.2' };
  expect(await seenBy({ ...env, SSL_CLIENT_VERIFY: 'SUCCESS' }, who)).toBe('till at 127.0.0.2');
  expect(await seenBy({ ...env, SSL_CLIENT_VERIFY: 'GENEROUS' }, who)).toBe('undefined at 127.0.0.2');
});

test('outside a web server, and with a mistyped option, it says what is wrong', async () => {
  await expect(started(echoing, new CgiTransport({ env: {} }))).rejects.toThrow('REQUEST_METHOD is not set');
  expect(() => new CgiTransport({ inptu: 1 })).toThrow('"input"');
});

// test/interop/http-auth.test.ts proves the messages against a real server. Here the server misbehaves on demand.
import { createHmac, randomBytes } from 'node:crypto';
import { inspect } from 'node:util';
import { Attachment } from 'soapwright';
import { expect, test, vi } from 'vitest';
import { md4 } from '../../../../src/transport/http-client/auth/md4.js';
import { answering, failureOf, LABEL, rawServer } from '../../../support/raw-server.js';
import { streamOf } from '../../client-suite.js';
import { clientOf } from '../servers.js';

const login = (username, password = `${username}-secret`) => ({
  scheme: 'ntlm',
  domain: 'Example',
  username,
  password,
});
const utf16 = (text) => Buffer.from(text, 'utf16le');
const hmac = (key, ...parts) => createHmac('md5', key).update(Buffer.concat(parts)).digest();

/** Answers with the name of the connection's user. `runs` has the content of each request that it let in. */
async function ntlmServer({
  scheme = 'NTLM',
  persistent = true,
  headers = {},
  page = '',
  intercept = () => false,
  damage = (bytes) => bytes,
} = {}) {
  const [runs, handshakes, sockets] = [[], [], new Set()];
  const { url, requests } = await rawServer((request, response) => {
    const { socket } = request;
    sockets.add(socket);
    if (intercept(requests.length, socket)) return;
    const [, token = ''] = request.headers.authorization?.split(`${scheme} `) ?? [];
    const message = Buffer.from(token, 'base64');
    const refuse = (offer, text) => answering(text, 401, { 'www-authenticate': offer, ...headers })(request, response);
    const field = (at) => message.subarray(message.readUInt32LE(at + 4)).subarray(0, message.readUInt16LE(at));
    if (message[8] === 1) {
      [socket.user, socket.challenge] = [undefined, randomBytes(8)];
      const start = Buffer.from('4e544c4d5353500002000000000000003000000001028800', 'hex');
      const end = Buffer.from('0000000000000000' + '0a000a0030000000' + '020002004500' + '00000000', 'hex');
      return refuse(`${scheme} ${damage(Buffer.concat([start, socket.challenge, end])).toString('base64')}`, page);
    }
    if (message[8] === 3 && socket.challenge) {
      const [answer, domain, user] = [field(20), field(28).toString('utf16le'), field(36).toString('utf16le')];
      const key = hmac(md4(utf16(`${user}-secret`)), utf16(user.toUpperCase() + domain));
      if (hmac(key, socket.challenge, answer.subarray(16)).equals(answer.subarray(0, 16))) socket.user = user;
      handshakes.push(`${domain}/${user}`);
    }
    if (!socket.user) return refuse(scheme, `Refused: ${token}`);
    runs.push(requests.at(-1).text);
    answering(LABEL.replace('done', socket.user))(request, response);
    if (!persistent) socket.user = undefined;
  });
  return { url, requests, runs, handshakes, sockets };
}

test.for([
  ['', '31d6cfe0d16ae931b73c59d7e0c089c0'],
  ['abc', 'a448017aaf21d8525fc10ae87aa6729d'],
  ['ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789', '043f8582f241db351ce627e153e7f0e4'],
  ['1234567890'.repeat(8), 'e33b4ddc9c38f2199c3e7b164fcc0536'],
])('MD4 of %j is as in RFC 1320', ([text, hash]) => expect(md4(Buffer.from(text)).toString('hex')).toBe(hash));

test.for([
  [{}, 1],
  [{ scheme: 'Negotiate' }, 1],
  [{ page: 'x'.repeat(1_000_000) }, 1],
  [{ persistent: false }, 3],
])('each call runs once, and logs in only where needed (%#)', async ([settings, count]) => {
  const { url, runs, handshakes } = await ntlmServer(settings);
  const { operations } = clientOf(url);
  for (let i = 0; i < 3; i++) expect(await operations.Bare(i, { auth: login('ann') })).toBe('ann');
  expect([runs.length, handshakes.length]).toEqual([3, count]);
});

test('the domain may be in the name', async () => {
  const { url, handshakes } = await ntlmServer();
  await clientOf(url, { auth: { scheme: 'ntlm', username: 'Shop\\zoë', password: 'zoë-secret' } }).operations.Bare(1);
  expect(handshakes).toEqual(['Shop/zoë']);
});

test('a connection serves only the identity that logged in on it', async () => {
  const { url, runs } = await ntlmServer();
  const { operations } = clientOf(url);
  const names = Array.from({ length: 30 }, (_, i) => ['ann', 'bob', 'eve'][i % 3]);
  for (let round = 0; round < 2; round++)
    expect(await Promise.all(names.map((name) => operations.Bare(1, { auth: login(name) })))).toEqual(names);
  for (const auth of [undefined, login('ann', 'wrong'), { username: 'ann', password: 'ann-secret' }])
    expect((await failureOf(operations.Bare(1, { auth }))).status).toBe(401);
  expect(runs).toHaveLength(60);
});

test('a wrong password is tried once, and its answer to the challenge is in no error', async () => {
  const { url, handshakes } = await ntlmServer();
  const error = await failureOf(clientOf(url, { auth: login('ann', 'wrong') }).operations.Bare(1));
  expect([error.status, error.body, handshakes.length]).toEqual([401, 'Refused: ***', 1]);
  expect(inspect(error)).not.toContain('TlRMTVNTUAAD');
});

test.for([
  ['a stream that can be read only once', () => streamOf(['abc']), false],
  ['a large message', () => 'abc'.repeat(500_000), true],
])('%s is sent once', async ([, content, persistent]) => {
  const { url, requests, runs } = await ntlmServer({ persistent });
  const { operations } = clientOf(url, { auth: login('ann') });
  for (let i = 0; i < 2; i++) await operations.Bare(1, { attachments: [new Attachment({ content: content() })] });
  expect([requests.filter(({ text }) => text).length, runs.map((text) => text.includes('abc'))]).toEqual([
    2,
    [true, true],
  ]);
});

test("a load balancer's cookie is kept during the handshake", async () => {
  const { url, requests } = await ntlmServer({ headers: { 'set-cookie': 'node=2' } });
  await clientOf(url, { auth: login('ann'), cookies: true }).operations.Bare(1);
  expect(requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'node=2', 'node=2']);
});

test.for([
  [{ headers: { connection: 'close' } }, 'closed during the NTLM handshake'],
  [{ damage: (bytes) => bytes.subarray(0, 52) }, 'NTLM challenge is cut short'],
  [{ damage: (bytes) => bytes.subarray(0, 20) }, 'HTTP 401'],
])('a handshake that cannot work is a clear error (%#)', async ([settings, message]) => {
  const { url, runs } = await ntlmServer(settings);
  await expect(clientOf(url, { auth: login('ann') }).operations.Bare(1)).rejects.toThrow(message);
  expect(runs).toEqual([]);
});

test('a server that asks for no login gets one request and no credential', async () => {
  const { url, requests } = await rawServer();
  expect(await clientOf(url, { auth: login('ann') }).operations.Bare(1)).toBe('done');
  expect(requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test.for([
  [2, 'hangs', false],
  [3, 'hangs', true],
  [3, 'hangs up', true],
])('when request %i of a login %s, nothing stays open and the next call works', async ([turn, how, mayHaveArrived]) => {
  const intercept = (count, socket) => count === turn && (how === 'hangs' || socket.destroy());
  const { url, runs, sockets } = await ntlmServer({ intercept });
  const client = clientOf(url, { auth: login('ann'), idempotent: true });
  expect(await failureOf(client.operations.Bare(1, { timeout: 1500 }))).toMatchObject({ mayHaveArrived });
  await vi.waitFor(() => expect([...sockets].every(({ destroyed }) => destroyed)).toBe(true));
  expect([await client.operations.Bare(2), runs.length]).toEqual(['ann', 1]);
});

test('a handshake whose connection has gone stale starts again on a new one', async () => {
  const { url, runs } = await ntlmServer({ intercept: (count, socket) => count === 2 && socket.destroy() });
  expect([await clientOf(url, { auth: login('ann') }).operations.Bare(1), runs.length]).toEqual(['ann', 1]);
});

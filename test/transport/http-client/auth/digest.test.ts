import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { Attachment } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { parseChallenges } from '../../../../src/support/login.js';
import { digestCredentials } from '../../../../src/transport/http-client/auth/digest.js';
import { answering, failureOf, LABEL, rawServer } from '../../../support/raw-server.js';
import { streamOf } from '../../client-suite.js';
import { clientOf } from '../servers.js';

const auth = { scheme: 'digest', username: 'zoë "z"', password: 'sésame-1' };
const once = () => ({ attachments: [new Attachment({ content: streamOf(['abc']) })] });

/** A Digest server. `runs` has the calls that it let in. A nonce is stale after `uses` requests. */
async function digestServer({ algorithms = ['MD5'], qop = 'auth', uses = Infinity, more = '', next = false } = {}) {
  const [counts, runs] = [new Map(), []];
  const newNonce = () => [...counts.set(`n,${counts.size}`, new Set()).keys()].at(-1);
  const { url, requests } = await rawServer((request, response) => {
    const header = Buffer.from(request.headers.authorization ?? '', 'latin1').toString();
    const fields = Object.fromEntries(
      [...header.matchAll(/(\w+)=(?:"((?:\\.|[^"])*)"|([^,]*))/g)].map(([, name, quoted, bare]) => [
        name,
        quoted?.replace(/\\(.)/g, '$1') ?? bare,
      ]),
    );
    const { nonce, nc, cnonce, algorithm = 'MD5' } = fields;
    const { text } = requests.at(-1);
    const name = algorithm.replace('-sess', '').replace('SHA-', 'sha');
    const hash = (...parts) => createHash(name).update(parts.join(':')).digest('hex');
    const secret = hash(auth.username, 'café', auth.password);
    const first = algorithm.endsWith('sess') ? hash(secret, nonce, cnonce) : secret;
    const second = hash(request.method, request.url, ...(qop === 'auth-int' ? [hash(text)] : []));
    const right =
      fields.response === hash(first, nonce, ...(qop ? [nc, cnonce, fields.qop] : []), second) &&
      fields.username === (more.includes('userhash') ? hash(auth.username, 'café') : auth.username) &&
      fields.opaque === 'o' &&
      counts.has(nonce) &&
      !(qop && counts.get(nonce).has(nc));
    if (right && counts.get(nonce).size < uses) {
      counts.get(nonce).add(nc);
      runs.push({ ...fields, text });
      return answering(
        LABEL,
        200,
        next ? { 'authentication-info': `nextnonce="${newNonce()}"` } : {},
      )(request, response);
    }
    const common = `realm="${Buffer.from('café').toString('latin1')}", opaque="o", nonce="${newNonce()}"${qop && `, qop="${qop}"`}${more}, stale=${right}`;
    const offers = ['Basic realm="b"', ...algorithms.map((one) => `Digest ${common}, algorithm=${one}`)];
    answering(Buffer.from(`Refused: ${header}`), 401, { 'www-authenticate': offers })(request, response);
  });
  return { url: `${url}desk?a=1,2`, requests, runs, counts };
}

test.for([
  ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
  ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])('the example of RFC 7616 with %s', ([algorithm, response]) => {
  const [{ parameters }] = parseChallenges(
    `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, ` +
      'nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"',
  );
  const request = {
    method: 'GET',
    uri: '/dir/index.html',
    count: 1,
    cnonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
  };
  const header = digestCredentials(parameters, { username: 'Mufasa', password: 'Circle of Life' }, request);
  expect(header).toContain(`response="${response}"`);
});

test.for([
  [{ algorithms: ['MD5'] }, 'MD5'],
  [{ algorithms: ['MD5', 'SHA-256', 'other'] }, 'SHA-256'],
  [{ algorithms: ['SHA-512-256'], more: ', userhash=true' }, 'SHA-512-256'],
  [{ algorithms: ['MD5-sess'] }, 'MD5-sess'],
  [{ qop: '' }, 'MD5'],
  [{ qop: 'auth-int' }, 'MD5'],
  [{ next: true, uses: 1 }, 'MD5'],
])('one challenge serves many calls, with %j', async ([settings, algorithm]) => {
  const { url, requests, runs } = await digestServer(settings);
  const { operations } = clientOf(url, { auth });
  for (let i = 0; i < 3; i++) expect(await operations.Bare(i)).toBe('done');
  expect([requests.length, runs.map((run) => run.algorithm)]).toEqual([4, Array(3).fill(algorithm)]);
});

test('calls at the same time each have their own count', async () => {
  const { url, requests, runs } = await digestServer();
  const { operations } = clientOf(url, { auth });
  await operations.Bare(0);
  await Promise.all(Array.from({ length: 19 }, (_, i) => operations.Bare(i)));
  expect([requests.length, runs.map(({ nc }) => parseInt(nc, 16)).sort((a, b) => a - b)]).toEqual([
    21,
    Array.from({ length: 20 }, (_, i) => i + 1),
  ]);
});

test('a stale nonce, or one that the server has forgotten, is renewed, and each call runs once', async () => {
  const { url, runs, counts } = await digestServer({ uses: 2 });
  const { operations } = clientOf(url, { auth });
  for (let i = 0; i < 5; i++) await operations.Bare(i);
  counts.clear();
  await Promise.all([5, 6, 7, 8, 9].map((i) => operations.Bare(i)));
  expect(runs.map(({ text }) => />(\d)</.exec(text)[1]).sort()).toEqual([...'0123456789']);
});

test.for([
  ['a wrong password is tried once', {}, { ...auth, password: 'wrong' }, 2],
  ['a server that calls each nonce stale is given up', { uses: 0 }, auth, 5],
  ['Basic is never used instead', { algorithms: [] }, auth, 1],
])('%s', async ([, settings, login, count]) => {
  const { url, requests } = await digestServer(settings);
  const error = await failureOf(clientOf(url, { auth: login }).operations.Bare(1));
  expect([error.status, requests.length]).toEqual([401, count]);
  expect(inspect(error)).not.toMatch(/response="\w/);
});

test('an unknown algorithm is named', async () => {
  const { url } = await digestServer({ algorithms: ['SHA-3'] });
  await expect(clientOf(url, { auth }).operations.Bare(1)).rejects.toThrow('Digest algorithm "SHA-3" is none of');
});

describe('a stream that can be read only once', () => {
  test('is sent after an empty request has fetched a new nonce', async () => {
    const { url, requests, runs } = await digestServer({ uses: 1 });
    const { operations } = clientOf(url, { auth });
    for (let i = 0; i < 2; i++) expect(await operations.Bare(i, once())).toBe('done');
    expect([requests.map(({ text }) => text.includes('abc')), runs.length]).toEqual([[false, true, false, true], 2]);
  });

  test('is refused before it is sent where the digest covers the content', async () => {
    const { url, requests } = await digestServer({ qop: 'auth-int' });
    const error = await failureOf(clientOf(url, { auth }).operations.Bare(1, once()));
    expect(error).toMatchObject({ message: expect.stringContaining('auth-int'), mayHaveArrived: false });
    expect(requests.map(({ text }) => text)).toEqual(['']);
  });

  test('fails clearly where only a whole request is challenged', async () => {
    const { url } = await rawServer((request, response) =>
      request.headers['content-length'] === '0'
        ? response.writeHead(400).end()
        : response.writeHead(401, { 'www-authenticate': 'Digest realm="r", nonce="n"' }).end(),
    );
    await expect(clientOf(url, { auth }).operations.Bare(1, once())).rejects.toThrow('cannot be sent twice');
  });
});

test('a challenge from another origin is not answered', async () => {
  const other = await digestServer();
  const { url } = await rawServer(answering('', 307, { location: other.url }));
  expect((await failureOf(clientOf(url, { auth }).operations.Bare(1))).status).toBe(401);
  expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

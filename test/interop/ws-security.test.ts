import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { createClient, createServer } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { requestOf, WSSE } from '../middleware/security/secured.js';
import { createAuthority } from '../support/certificates.js';
import { handlers, order, orders } from '../support/orders.js';
import { freePort, PYTHON, run, startPeer, withPeers } from '../support/peers.js';
import { seeded } from '../support/seeded.js';
import { envelope, faultOf, listen, post } from '../support/soap.js';

const PEER = fileURLToPath(new URL('security/peer.py', import.meta.url));
const argumentsOf = (role, options) => ['-X', 'utf8', PEER, role, JSON.stringify(options)];

const token = { username: 'Zoë & <Co>', password: ' crème & "soap" 🧼' };
const users = { [token.username]: { password: token.password } };
const FOUND = 'Lavender bar soap';
const PORTS = ['OrdersSoap11', 'OrdersSoap12'];

/** Elements with all that canonicalization must order, escape, declare again or leave out. */
function awkwardElements() {
  const prefixes = ['a', 'B', 'a1', 'é'];
  const namespace = fc.constantFrom('urn:a', 'urn:ab', 'urn:B', 'http://example.org/?a=1');
  const pieces = [' ', '\n', '&#13;', '&#9;', '&#10;', '&amp;', '&lt;', '>', '&quot;', "'", 'a:b', 'é', '🧼', '\u2028'];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((list) => list.join(''));
  const prefixed = (name) => fc.constantFrom(name, ...prefixes.map((prefix) => `${prefix}:${name}`));
  const attribute = fc.oneof(
    fc.tuple(fc.constantFrom('b', 'bc', 'c', 'Z', 'xmlnsLike').chain(prefixed), text),
    fc.tuple(fc.constantFrom(...prefixes.map((prefix) => `xmlns:${prefix}`)), namespace),
    fc.tuple(fc.constant('xmlns'), fc.oneof(namespace, fc.constant(''))),
    fc.constantFrom(['xml:lang', 'de'], ['xsi:type', 'xsd:anyType'], ['xsi:type', 'anyType']),
  );
  const attributes = fc.uniqueArray(attribute, { maxLength: 4, selector: ([name]) => name.split(':').at(-1) });
  const leaf = fc.oneof(
    text,
    fc.constantFrom('<!-- aside -->', '<![CDATA[<&<?a?>]]>', '<?note  a > b ?>', '<?empty?>'),
  );
  const element = (depth) =>
    fc
      .tuple(prefixed('e'), attributes, fc.array(depth ? fc.oneof(leaf, element(depth - 1)) : leaf, { maxLength: 3 }))
      .map(([name, own, children]) => {
        const start = [name, ...own.map(([key, value]) => `${key}="${value}"`)].join(' ');
        return `<${start}>${children.join('')}</${name}>`;
      });
  const declared = prefixes.map((prefix) => ` xmlns:${prefix}="urn:${prefix.length}"`).join('');
  return fc
    .sample(element(3), seeded(300))
    .map((content) => envelope(`<Check>${content}</Check>`).replace('<s:Envelope', `$&${declared} xml:lang="en"`));
}

withPeers('python3-zeep', 'python3-xmlsec')('WS-Security', () => {
  let ca, ours, theirs, stranger;
  const keyOf = ({ key, cert }) => ({ key, cert });
  const filesOf = ({ keyFile, certFile }) => ({ keyFile, certFile });
  beforeAll(async () => {
    const authority = await createAuthority();
    [ca, ours, theirs] = [authority.ca, await authority.issue('node'), await authority.issue('python')];
    stranger = await (await createAuthority()).issue('python');
  });

  describe('zeep calls our server', () => {
    async function exchange(security, options) {
      const callers = [];
      const GetOrder = (input, { principal }) => (callers.push(principal.name), handlers.GetOrder(input));
      const { url } = await listen({ contract: orders, handlers: { GetOrder }, middleware: [wsSecurity(security)] });
      const printed = await run(PYTHON, argumentsOf('call', { wsdl: `${url}?wsdl`, ...options }));
      return { printed: printed.trim().split('\n'), callers };
    }

    describe.each(PORTS)('at %s', (port) => {
      test.for([false, true])('with a UsernameToken, digest: %s', async (use_digest) => {
        expect(await exchange({ users }, { port, token: { ...token, use_digest }, ids: [4711, 4711] })).toEqual({
          printed: [FOUND, FOUND],
          callers: [token.username, token.username],
        });
        expect(await exchange({ users }, { port, token: { ...token, use_digest, password: 'wrong' } })).toEqual({
          printed: ['FailedAuthentication|The username or the password is wrong'],
          callers: [],
        });
      });

      test.for(['Signature', 'BinarySignature'])('with a %s, and checks the answer and a fault', async (style) => {
        const security = { sign: keyOf(ours), trust: { authorities: [ca] } };
        const options = { port, style, ...filesOf(theirs), trusted: ours.certFile, ids: [4711, 1] };
        expect(await exchange(security, options)).toEqual({
          printed: [FOUND, expect.stringMatching(/^(Client|Sender)\|No such order$/)],
          callers: ['python', 'python'],
        });
      });
    });

    test('and cannot use a nonce twice', async () => {
      const options = { token: { ...token, use_digest: true, nonce: 'once' }, ids: [4711, 4711] };
      const { printed } = await exchange({ users }, options);
      expect(printed).toEqual([FOUND, 'FailedAuthentication|The Nonce has been used before']);
    });

    test.for([
      ['a token and a signature', { users }, {}, () => ({ token }), FOUND],
      ['SHA-512', {}, {}, () => ({ hash: 'SHA512' }), FOUND],
      ['SHA-1, where it is allowed', {}, { allowSha1: true }, () => ({ hash: 'SHA1' }), FOUND],
      ['SHA-1, its default', {}, {}, () => ({ hash: 'SHA1' }), /^UnsupportedAlgorithm\|.*trust\.allowSha1/],
      ['an old Timestamp', {}, {}, () => ({ age: 3600 }), /^MessageExpired\|/],
      ["a stranger's key", {}, {}, () => filesOf(stranger), /^FailedAuthentication\|.*is not trusted/],
      ['the wrong certificate for us', {}, {}, () => ({ trusted: stranger.certFile }), /^untrusted$/],
    ])('with %s', async ([, more, trust, options, expected]) => {
      const security = { sign: keyOf(ours), trust: { certificates: [theirs.cert], ...trust }, ...more };
      const { printed } = await exchange(security, { ...filesOf(theirs), ...options() });
      expect(printed).toEqual([expect.stringMatching(expected)]);
    });
  });

  describe('our client calls a server on xmlsec', () => {
    let port;
    beforeAll(async () => {
      port = await freePort();
      const options = { port, token, ...filesOf(theirs), trusted: ours.certFile };
      await startPeer(PYTHON, argumentsOf('serve', options), { port });
    });

    function echo(path, security, options = {}) {
      const endpoint = `http://127.0.0.1:${port}${path}`;
      const client = createClient({ contract: orders, endpoint, middleware: [wsSecurity(security)], ...options });
      onTestFinished(() => client.close());
      return client.operations.EchoOrder({ order });
    }
    const signed = (sign = {}, signer = theirs) => ({
      sign: { ...keyOf(ours), ...sign },
      trust: { certificates: [signer.cert] },
    });

    test.for([false, true])('with a UsernameToken, digest: %s', async (digest) => {
      expect(await echo('/token', { usernameToken: { ...token, digest } })).toEqual({ order });
      const wrong = echo('/token', { usernameToken: { ...token, digest, password: 'wrong' } });
      await expect(wrong).rejects.toMatchObject({ status: 403 });
    });

    test.for([
      ['1.1', 'sha256'],
      ['1.2', 'sha256'],
      ['1.1', 'sha384'],
      ['1.1', 'sha512'],
      ['1.1', 'sha1'],
    ])('in SOAP %s, signed with %s, and checks the answer', async ([version, algorithm]) => {
      expect(await echo('/', { ...signed({ algorithm }), usernameToken: token }, { version })).toEqual({ order });
    });

    test('and is refused with another key', async () => {
      await expect(echo('/', signed(keyOf(stranger)))).rejects.toMatchObject({ status: 403 });
    });

    test('and refuses an answer that was changed, or is signed by another', async () => {
      await expect(echo('/changed', signed())).rejects.toMatchObject({ subcodes: [`{${WSSE}}FailedCheck`] });
      await expect(echo('/', signed({}, stranger))).rejects.toThrow(/is not trusted/);
    });
  });

  describe('on awkward XML', () => {
    const envelopes = awkwardElements();
    const batch = async (role, options, list) =>
      JSON.parse(await run(PYTHON, argumentsOf(role, options), { input: JSON.stringify(list) }));

    test("xmlsec's signatures hold for us", async () => {
      const middleware = [wsSecurity({ trust: { certificates: [theirs.cert] }, maxAge: 3_600_000 })];
      const server = createServer({ handlers: () => 1, middleware });
      const refused = [];
      for (const [index, xml] of (await batch('sign', filesOf(theirs), envelopes)).entries()) {
        const { status, text } = await post(server, xml);
        if (status !== 200) refused.push([faultOf(text).message, envelopes[index]]);
      }
      expect(refused).toEqual([]);
    });

    test.for(['exclusive', 'inclusive'])('ours hold for xmlsec: %s', async (canonicalization) => {
      const sign = { ...keyOf(ours), canonicalization };
      const security = wsSecurity({ sign });
      const signed = [];
      for (const xml of envelopes) {
        signed.push(await requestOf({ sign }, 'GetOrder', { id: 1 }, { middleware: [{ send: () => xml }, security] }));
      }
      const verdicts = await batch('verify', { trusted: ours.certFile }, signed);
      expect(envelopes.filter((_, index) => !verdicts[index])).toEqual([]);
    });
  });
});

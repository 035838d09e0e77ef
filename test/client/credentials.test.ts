import { inspect } from 'node:util';
import { createClient, loadWsdl } from 'soapwright';
import { describe, expect, test } from 'vitest';
import { desk } from '../support/desk.js';
import { failureOf, rawServer } from '../support/raw-server.js';
import { wsdlOf } from '../support/soap.js';

const clientOf = (endpoint, options = {}) => createClient({ contract: desk, endpoint, ...options });
const withLogin = (url, login) => url.replace('//', `//${login}@`);

describe('credentials', () => {
  test.for([
    [{ auth: { bearer: 'abc\n' } }, {}, 'Bearer abc'],
    [{ auth: { bearer: undefined, username: 'u', password: 'p' } }, {}, `Basic ${btoa('u:p')}`],
    [{ auth: { bearer: 'abc' }, httpHeaders: { authorization: undefined } }, {}, 'Bearer abc'],
    [{ httpHeaders: { Authorization: 'Bearer parent' } }, { auth: { bearer: 'own' } }, 'Bearer own'],
  ])('are sent as meant: %j %j', async ([defaults, own, sent]) => {
    const { url, requests } = await rawServer();
    await clientOf(url, defaults).with(own).operations.Bare(1);
    expect(requests[0].headers.authorization).toBe(sent);
  });

  test('are not made of a token that is missing', async () => {
    const { url } = await rawServer();
    await expect(clientOf(url, { auth: { bearer() {} } }).operations.Bare(1)).rejects.toThrow('must give a string');
  });

  test('in a URL may hold a bare percent sign', async () => {
    const { url, requests } = await rawServer();
    await clientOf(withLogin(url, 'u:100%'), { proxy: withLogin(url, 'p:5%z') }).operations.Bare(1);
    expect(requests[0].headers).toMatchObject({
      authorization: `Basic ${btoa('u:100%')}`,
      'proxy-authorization': `Basic ${btoa('p:5%z')}`,
    });
  });

  test("in a WSDL's URL go with its imports from the same origin", async () => {
    const root = () =>
      `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"><import namespace="urn:t" location="${url}part"/></definitions>`;
    const part = wsdlOf('<xs:element name="root" type="xs:int"/>');
    const { url, requests } = await rawServer((request, response) => response.end(request.url === '/' ? root() : part));
    await loadWsdl(withLogin(url, 'u:p'));
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(Array(2).fill(`Basic ${btoa('u:p')}`));
  });

  test.for([
    ['a bearer function', '', { auth: { bearer: () => 's3cret-word' } }],
    ['auth', '', { auth: { username: 'u', password: 's3cret-word' } }],
    ['a header', '', { httpHeaders: { Authorization: 'Token s3cret-word' } }],
    ['the URL', 'u:s3cret-word', {}],
    ['the URL, with a space', 'u:s3cret word', {}],
  ])('from %s are in no error, trace or logged context', async ([, login, options]) => {
    const { url, requests } = await rawServer(({ headers }, response) => {
      const [scheme, token] = headers.authorization.split(' ');
      response.writeHead(401).end(`Bad ${token} ${scheme === 'Basic' ? atob(token) : ''}`);
    });
    const log = [];
    const middleware = [(context, next) => (log.push(inspect(context, { depth: 5 })), next())];
    const trace = { all: ({ text }) => log.push(text) };
    log.push(
      await failureOf(clientOf(login ? withLogin(url, login) : url, { ...options, middleware, trace }).call('Bare', 1)),
    );
    const shown = inspect(log, { maxStringLength: null });
    expect(shown).toContain('Bad ***');
    expect(shown).not.toContain('s3cret');
    expect(shown).not.toContain(requests[0].headers.authorization.split(' ')[1]);
  });
});

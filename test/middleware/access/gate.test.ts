import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { authorize, basicAuth, createServer, ModuleDispatcher, SoapFault, wsAddressing } from 'soapwright';
import { authenticator, authorizer } from 'soapwright/plugin';
import { wsSecurity } from 'soapwright/security';
import { telemetry } from 'soapwright/telemetry';
import { describe, expect, test } from 'vitest';
import { folderOf } from '../../support/contractless.js';
import { envelope, faultOf, post } from '../../support/soap.js';

const users = { ann: { password: 'first', roles: ['get'] } };
const ANN = { authorization: `Basic ${btoa('ann:first')}` };
const basic = basicAuth({ users });
const WHO = envelope('<Who xmlns="urn:t"/>');
const logger = (_, next) => next();

const apiKey = authenticator({
  name: 'apiKey',
  challenge: 'ApiKey',
  fromRequest({ request }, refuse) {
    const key = request.header('x-key');
    return key && (key === 'right' ? { name: 'robot', roles: ['get'] } : refuse('The key is wrong'));
  },
});
const ticket = authenticator({
  name: 'ticket',
  fromMessage: ({ headers }) => (headers[0] ? { name: headers[0].element.text } : undefined),
  anonymousFault: () => new SoapFault({ code: 'Client', message: 'No ticket' }),
});
const TICKETED = envelope('<Who xmlns="urn:t"/>', { header: '<Ticket xmlns="urn:t">bob</Ticket>' });

async function call(middleware, headers?, xml = WHO) {
  let read = false;
  async function* content() {
    read = true;
    yield Buffer.from(xml);
  }
  const handlers = { Who: (_, { principal }) => `is ${principal?.name}` };
  const answer = await post(createServer({ handlers, middleware, onError() {} }), content(), headers);
  return { ...answer, read };
}

describe('the body is not read', () => {
  test.for([
    [basic],
    [telemetry(), wsAddressing(), basic, apiKey, logger],
    [authorize({ operations: { Who: 'get' } }), basic],
    [basic, authorize({ everyone: 'none', operations: { Who: 'get' } })],
    [{ grantsAccess: false, around: logger }, apiKey],
  ])('where no operation is open: %#', async (middleware) => {
    expect(await call(middleware)).toMatchObject({ status: 401, read: false });
    expect(await call(middleware, { ...ANN, 'x-key': 'right' })).toMatchObject({ status: 200, read: true });
  });

  test('where the credentials are wrong, whatever else could let the caller in', async () => {
    const middleware = [wsSecurity({ users }), apiKey, authorize({ everyone: 'all', operations: { Who: 'all' } })];
    const answer = await call(middleware, { 'x-key': 'wrong' });
    expect(answer).toMatchObject({ status: 401, read: false, headers: { 'www-authenticate': 'ApiKey' } });
    expect(faultOf(answer.text).message).toBe('The key is wrong');
  });
});

describe('a caller is let in', () => {
  const name = (context) => void (context.principal = { name: 'eve', roles: ['get'] });
  const naming = (context, next) => (name(context), next());

  test.for([
    ['a `receive` hook', [basic, { receive: (_, context) => name(context) }]],
    ['an `admit` hook', [basic, { admit: name }]],
    ['a function before the authenticator', [naming, basic]],
    ['a function before `authorize`', [basic, naming, authorize({ operations: { Who: 'get' } })]],
    ['a function that answers', [() => 'is eve', basic]],
    ['a wrapper of the authenticator', [{ ...basic, around: naming }]],
  ])('by %s', async ([, middleware]) => expect((await call(middleware)).text).toContain('is eve'));

  test('by the first scheme in the list, whichever stage it works in', async () => {
    expect((await call([ticket, basic], ANN, TICKETED)).text).toContain('is bob');
    expect((await call([basic, ticket], ANN, TICKETED)).text).toContain('is ann');
    expect((await call([basic, ticket], {}, TICKETED)).text).toContain('is bob');
  });
});

test("a user's authenticator joins the challenge, or has a fault of its own", async () => {
  expect((await call([basic, apiKey])).headers['www-authenticate']).toMatch(/^Basic .*, ApiKey$/);
  expect(faultOf((await call([ticket])).text).message).toBe('No ticket');
});

test('an authenticator that gives no principal lets nobody in', async () => {
  const vague = authenticator({ name: 'vague', fromRequest: () => true });
  expect(faultOf((await call([vague])).text).code).toBe('Server');
  expect(() => authenticator({ name: 'idle' })).toThrow('needs "fromRequest" or "fromMessage"');
});

test("a user's authorizer is asked about a stranger only for its open operations", async () => {
  const policy = (open, allowed) => [logger, basic, authorizer({ name: 'policy', open, allows: async () => allowed })];
  expect((await call(policy(['Who'], true))).status).toBe(200);
  expect((await call(policy(['Other'], true))).status).toBe(401);
  expect((await call(policy([], true), ANN)).status).toBe(200);
  expect((await call(policy([], 'yes'), ANN)).status).toBe(403);
});

describe('a stranger before a folder of modules', () => {
  const marking = (code) =>
    `import { writeFileSync } from 'node:fs'; writeFileSync(new URL(import.meta.url + '.ran'), ''); ${code}`;
  const rules = authorize({ everyone: 'all', operations: { 'Open#ping': 'all', 'Secret#get': 'get' } });

  function serve(middleware) {
    const folder = folderOf({
      'Open.js': 'export const ping = () => "pong";',
      'Secret.js': marking('export const get = () => "gold";'),
    });
    const server = createServer({ dispatcher: new ModuleDispatcher({ folder }), middleware });
    return {
      imported: () => existsSync(join(folder, 'Secret.js.ran')),
      ask: (module, method, headers?, content = '') =>
        post(server, envelope(`<${method} xmlns="urn:${module}">${content}</${method}>`), headers),
    };
  }

  test.for([
    [basic],
    [logger, basic],
    [basic, rules],
    [logger, basic, rules],
    [basic, wsSecurity({ users })],
    [wsSecurity({ users }), basic],
    [ticket, basic],
  ])('imports none, and cannot tell what exists: %#', async (middleware) => {
    const { ask, imported } = serve(middleware);
    const refusal = await ask('Secret', 'get');
    expect(refusal.text).not.toContain('gold');
    expect(await ask('Secret', 'missing')).toEqual(refusal);
    expect(await ask('Missing', 'get')).toEqual(refusal);
    expect(await ask('Secret', 'get', { soapaction: 'urn:other' })).toEqual(refusal);
    expect(imported()).toBe(false);

    expect((await ask('Secret', 'get', ANN)).text).toContain('gold');
    expect(imported()).toBe(true);
    expect(faultOf((await ask('Missing', 'get', ANN)).text).message).toMatch('Unknown operation');
    expect(await ask('Secret', 'missing')).toEqual(refusal);
  });

  test('calls what is open, but imports nothing by the type of a parameter', async () => {
    const { ask, imported } = serve([basic, rules]);
    const parameter = '<a xmlns:p="http://namespaces.soaplite.com/perl" xsi:type="p:Secret"><b>1</b></a>';
    expect((await ask('Open', 'ping', {}, parameter)).text).toContain('pong');
    expect(imported()).toBe(false);
    await ask('Open', 'ping', ANN, parameter);
    expect(imported()).toBe(true);
  });

  test('is served once a function has named the principal', async () => {
    const { ask } = serve([(context, next) => ((context.principal = { name: 'eve' }), next()), basic]);
    expect((await ask('Secret', 'get')).text).toContain('gold');
    expect(faultOf((await ask('Secret', 'missing')).text).message).toMatch('Unknown operation');
  });
});

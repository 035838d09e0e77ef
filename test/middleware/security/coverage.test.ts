import { parseXml, wsAddressing } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
import { describe, expect, test } from 'vitest';
import { getOrder } from '../../support/orders.js';
import { post } from '../../support/soap.js';
import { commonKeys } from './keys.js';
import { into, moved, partOf, requestOf, secured, without, withoutIds, WSU } from './secured.js';

const { shop, service } = commonKeys();
const trust = { certificates: [shop.cert] };
const TENANT = '{urn:t}Tenant';
const ADDRESSING = 'http://www.w3.org/2005/08/addressing';
const SUBMISSION = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';

const signed = (sign = {}, options = {}, more = {}) =>
  requestOf({ sign: { ...shop.sign, ...sign }, ...options }, 'GetOrder', { id: 4711 }, more);
const addressed = (sign = {}) =>
  signed({}, {}, { middleware: [wsAddressing(), wsSecurity({ sign: { ...shop.sign, ...sign } })] });
const declared = (xml) => xml.replace('<soap:Envelope', `$& xmlns:wsu="${WSU}"`);

describe('a signed UsernameToken', async () => {
  const users = { ann: { password: 'a' }, eve: { password: 'e' } };
  const xml = await signed({}, { usernameToken: { username: 'ann', password: 'a' } });
  const eve = await requestOf({ usernameToken: { username: 'eve', password: 'e' } });

  test.for(['KeyInfo', 'SecurityTokenReference', 'Signature', 'Header'])('cannot be hidden in %s', async (place) => {
    const { verdict, seen } = secured({ trust, users });
    const scoped = declared(xml).replace('<soap:Envelope', `$& ${/xmlns:wsse="[^"]*"/.exec(xml)[0]}`);
    const hidden = moved(scoped, 'UsernameToken', place);
    expect(await verdict(hidden)).toMatch(/UsernameToken is not in its place/);
    expect(await verdict(into(hidden, 'Security', partOf(eve, 'UsernameToken')))).toMatch(
      /not cover the UsernameToken/,
    );
    expect(seen).toEqual([]);
    expect(await verdict(scoped)).toBe('accepted');
  });

  test('can be demanded', async () => {
    const { verdict } = secured({ trust: { ...trust, tokens: ['UsernameToken'] }, users });
    const added = into(await signed(), 'Security', partOf(eve, 'UsernameToken'));
    expect(await verdict(added)).toMatch(/not cover the UsernameToken/);
    expect(await verdict(xml)).toBe('accepted');
  });
});

test.for(['Security', 'Signature', 'KeyInfo', 'Envelope'])('a signed header cannot be hidden in %s', async (place) => {
  const { verdict } = secured({ trust });
  const xml = await signed({ headers: [TENANT] }, {}, { headers: { [TENANT]: 'north' } });
  expect(await verdict(moved(xml, 'Tenant', place))).toMatch(/Tenant is not in its place|Body/);
  expect(await verdict(xml)).toBe('accepted');
});

test('a signed token of an unknown kind must be listed, and then cannot be replaced', async () => {
  const xml = await signed({ parts: ['Body', 'Timestamp', TENANT] }, { tokens: ['<Tenant xmlns="urn:t">a</Tenant>'] });
  expect(await secured({ trust }).verdict(xml)).toMatch(/not in its place/);
  const { verdict } = secured({ trust: { ...trust, tokens: [TENANT] } });
  expect(await verdict(into(xml, 'Security', '<Tenant xmlns="urn:t">b</Tenant>'))).toMatch(/not cover the Tenant/);
  expect(await verdict(xml)).toBe('accepted');
});

describe.for([
  [ADDRESSING, 'anonymous', 'ReferenceParameters'],
  [SUBMISSION, 'role/anonymous', 'ReferenceProperties'],
])('in %s, an unsigned', ([namespace, anonymous, holder]) => {
  const sign = { ...service.sign, headers: [TENANT] };
  const serve = (options) => secured({ sign, ...options }, { middleware: [wsAddressing()] });
  const header = (name, content) => `<a:${name} xmlns:a="${namespace}">${content}</a:${name}>`;
  const action = header('Action', 'urn:example:orders#GetOrder');
  const address = header('Address', `${namespace}/${anonymous}`);
  const parameter = header(holder, '<Tenant xmlns="urn:t">south</Tenant>');

  test.for(['ReplyTo', 'FaultTo'])('%s cannot choose what the server signs', async (name) => {
    const added = action + header(name, address + parameter);
    const answer = await post(serve({ trust }).server, into(await signed(), 'Header', added));
    expect(answer.text).toContain(`The signature does not cover the ${name}`);
    const open = await post(serve({}).server, getOrder(4711, { header: added }));
    expect(open.text).toContain('would be signed in the answer');
    expect(answer.text + open.text).not.toContain('SignatureValue');
  });

  test('anonymous ReplyTo is taken, and its MessageID is not vouched for', async () => {
    const added = action + header('MessageID', 'urn:chosen') + header('ReplyTo', address);
    const { status, text } = await post(serve({ trust }).server, into(await signed(), 'Header', added));
    expect(status).toBe(200);
    expect(partOf(text, 'Action')).toContain(':Id=');
    expect(partOf(text, 'RelatesTo')).not.toContain(':Id=');
  });

  test('Action cannot stand beside a signed one', async () => {
    expect(await secured({ trust }).verdict(into(await addressed(), 'Header', action))).toMatch(/not cover the Action/);
  });
});

test('a signed ReplyTo gets its parameters back, with a signed RelatesTo', async () => {
  const replyTo = parseXml(
    `<ReplyTo xmlns="${ADDRESSING}"><Address>${ADDRESSING}/anonymous</Address>` +
      '<ReferenceParameters><Tenant xmlns="urn:t">north</Tenant></ReferenceParameters></ReplyTo>',
  );
  const { client } = secured({ trust, sign: service.sign }, { middleware: [wsAddressing()] });
  const own = { sign: shop.sign, trust: { certificates: [service.cert], headers: [`{${ADDRESSING}}RelatesTo`] } };
  const caller = client(undefined, { middleware: [wsAddressing(), wsSecurity(own)], headers: [replyTo] });
  expect((await caller.call('GetOrder', { id: 4711 })).xml).toMatch(/Tenant[^>]*>north/);
});

describe('a signature over the Timestamp and To alone', async () => {
  const parts = ['Timestamp', `{${ADDRESSING}}To`];
  const xml = await addressed({ parts });
  const to = parseXml(partOf(xml, 'Envelope')).elements('Header')[0].elements('To')[0].text;
  const serve = (more = {}) => secured({ trust: { ...trust, allowUnsignedBody: true, ...more } });

  test('is taken only by choice, and once', async () => {
    expect(await secured({ trust }).verdict(xml)).toMatch(/does not cover the Body/);
    const { verdict } = serve({ to: [to] });
    expect(await verdict(xml)).toBe('accepted');
    expect(await verdict(xml.replace('>4711<', '>1<'))).toMatch(/received before/);
  });

  test('is refused if it is for another service, or To is changed, moved, stripped or never signed', async () => {
    expect(await serve({ to: ['urn:other'] }).verdict(xml)).toMatch(/was signed for/);
    const { verdict } = serve();
    expect(await verdict(into(xml, 'To', 'x'))).toMatch(/To is not as it was signed/);
    expect(await verdict(moved(xml, 'To', 'Body'))).toMatch(/To is not in its place/);
    expect(await verdict(without(xml, 'To'))).toMatch(/is missing/);
    expect(await verdict(await addressed({ parts: ['Timestamp'] }))).toMatch(/not cover the Body, or a To/);
  });

  test('does not let a signed Body be swapped', async () => {
    const whole = await addressed();
    const swapped = whole.replace(partOf(whole, 'Body'), withoutIds);
    expect(await serve().verdict(into(swapped, 'Header', partOf(whole, 'Body')))).toMatch(/not cover the Body/);
  });
});

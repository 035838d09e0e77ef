import { ConfigurationError, createClient, SoapHeader } from 'soapwright';
import { expect, test } from 'vitest';
import { desk } from '../support/desk.js';
import { rawServer } from '../support/raw-server.js';

const clientOf = (endpoint, options = {}) => createClient({ contract: desk, endpoint, ...options });

test.for([
  { signal: new AbortController() },
  { cookies: 'a=1' },
  { proxy: true },
  { httpHeaders: new Headers() },
  { headers: '<a/>' },
  { idempotent: 'Bare' },
  { maxRedirects: 'none' },
  { onFault: 'ignore' },
  { action: 5 },
  { attachments: {} },
  { tls: { ca: 'ca.pem' } },
  { auth: { bearer: Promise.resolve('a') } },
])('an option of the wrong kind is refused by name: %#', (options) => {
  expect(() => createClient({ contract: desk, ...options })).toThrow(`"${Object.keys(options)[0]}" must be`);
});

test('a callback, a mistyped idempotent operation and an action that is no string are refused', async () => {
  const { url, requests } = await rawServer();
  expect(() => clientOf(url, { idempotent: ['Bear'] })).toThrow('no operation "Bear"');
  await expect(clientOf(url).operations.Bare(1, () => undefined)).rejects.toThrow('not a function');
  await expect(clientOf(url, { action() {} }).operations.Bare(1)).rejects.toThrow(ConfigurationError);
  expect(requests).toEqual([]);
});

test('an operation may be given to map, and one SOAP header needs no list', async () => {
  const { url, requests } = await rawServer();
  const { Bare } = clientOf(url, {
    headers: new SoapHeader({ name: 'k', namespace: 'urn:x', value: 'v1' }),
  }).operations;
  expect(await Promise.all([1, 2].map(Bare))).toEqual(['done', 'done']);
  expect(requests[0].text).toContain('>v1<');
});

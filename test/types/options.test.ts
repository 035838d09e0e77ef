import { expect, test } from 'vitest';
import { compile } from './compile.js';

const READING = `import type { CallOptions, ClientOptions, ClientRequest, ConnectionOptions, LoadOptions } from 'soapwright';
import type { SignOptions, TrustOptions, WsSecurityOptions } from 'soapwright/security';
export const who = ({ auth }: ConnectionOptions | CallOptions | ClientOptions | LoadOptions) =>
  auth && ('bearer' in auth ? auth.bearer : auth.username + auth.password);
export const forTransport = (options: ClientOptions): ClientRequest['options'] => options;
export const files = ({ key, cert }: SignOptions, trust: TrustOptions): (string | Uint8Array)[] =>
  [key, cert, ...(trust.certificates ?? []), ...(trust.authorities ?? [])];
export const stamps = ({ timestamp, sign }: WsSecurityOptions): boolean => timestamp ?? sign?.key.length === 0;`;

const GIVING = `import { X509Certificate } from 'node:crypto';
import { type Authentication, createClient, type LoadOptions, loadWsdl } from 'soapwright';
import { wsSecurity } from 'soapwright/security';
declare const auth: Authentication;
declare const pfx: Buffer;
const options: LoadOptions<Authentication> = { auth };
const client = createClient({ contract: await loadWsdl('a.wsdl', options), auth }).with({ auth });
await client.call('A', {}, { auth: { scheme: 'negotiate', token: ({ host }) => host } });
await client.operations.A?.({}, { auth });
createClient({ endpoint: 'http://a/', auth: async () => ({ username: 'a', password: 'b' }) });
wsSecurity({ sign: { pfx }, trust: { certificates: [new X509Certificate(pfx)] }, timestamp: 'send' });`;

test('the usual types of options can be read back, and functions take the wider ones', { timeout: 60_000 }, () => {
  expect(compile({ 'reading.ts': READING, 'giving.ts': GIVING })).toEqual({ 'reading.ts': [], 'giving.ts': [] });
});

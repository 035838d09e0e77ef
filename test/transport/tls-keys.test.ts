import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient, HttpTransport, TcpTransport } from 'soapwright';
import { expect, onTestFinished, test } from 'vitest';
import { createAuthority } from '../support/certificates.js';
import { run, temporaryFolder } from '../support/peers.js';
import { started } from './drivers.js';
import { echoing } from './suite.js';

const { ca, issue } = await createAuthority();
const { keyFile, certFile } = await issue('service');
const file = join(temporaryFolder(), 'legacy.p12');
await run('openssl', [
  'pkcs12',
  '-export',
  '-legacy',
  '-inkey',
  keyFile,
  '-in',
  certFile,
  '-out',
  file,
  '-passout',
  'pass:a',
]);

test.for([HttpTransport, TcpTransport])('%o serves with a legacy PKCS#12 file', async (Transport) => {
  const transport = new Transport({ port: 0, tls: { pfx: readFileSync(file), passphrase: 'a' } });
  const server = await started(echoing, transport);
  const client = createClient({ contract: echoing.contract, endpoint: transport.url, tls: { ca } });
  onTestFinished(() => client.close().then(() => server.stop()));
  expect(await client.operations.Echo({ text: 'a' })).toEqual({ text: 'a' });
});

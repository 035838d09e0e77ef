import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/examples.js';
import { run, temporaryFolder } from '../../support/peers.js';

test('without the optional packages, mail gives the command that installs them', async () => {
  const cwd = temporaryFolder();
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  for (const name of Object.keys(JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8')).dependencies)) {
    const link = join(cwd, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), link);
  }
  const program = `
    import { createClient } from 'soapwright';
    import { Pop3Transport } from 'soapwright/mail';
    const client = createClient({ endpoint: 'mailto:orders@example.org', namespace: 'urn:t' });
    await client.call('Echo').catch((error) => console.log(String(error)));
    try { new Pop3Transport({ server: 'pop3://127.0.0.1' }); } catch (error) { console.log(String(error)); }`;
  const env = { ...process.env, NODE_PATH: '' };
  expect((await run(process.execPath, ['--input-type=module', '-e', program], { cwd, env })).split('\n')).toEqual([
    'ConfigurationError: Sending mail needs nodemailer. Run: npm install nodemailer',
    'ConfigurationError: Receiving mail needs node-pop3 and postal-mime. Run: npm install node-pop3 postal-mime',
    '',
  ]);
});

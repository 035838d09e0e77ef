import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { folderWith, serving } from '../cli/command.js';
import { typeErrors } from '../package/languages.js';
import { ROOT } from '../support/examples.js';
import { freePort, run, startPeer, withPeers } from '../support/peers.js';
import { entry, ledgerFile } from './ledger/entry.js';

const ENTRY = { ...entry, id: String(entry.id), receipt: entry.receipt.toString('base64') };

const PROGRAM = `
  import createClient from 'openapi-fetch';
  import type { components, paths } from './ledger.js';

  const client = createClient<paths>({ baseUrl: process.argv[2] });
  const entry: components['schemas']['EntryInput'] = ${JSON.stringify(ENTRY)};
  const book = (changes: Partial<typeof entry>) => client.POST('/Book', { body: { entry: { ...entry, ...changes } } });

  const { data } = await book({});
  const id: string | undefined = data?.entry.id;
  const overdrawn = await book({ amount: -1.5 });
  const crashed = await book({ memo: 'crash' });
  // @ts-expect-error: a party has a name.
  const invalid = await book({ party: {} });
  const remarked = await client.POST('/Remark', { body: { text: 'Thanks' } });
  const problems = [overdrawn.error, crashed.error, invalid.error];
  console.log(JSON.stringify({ id, data, problems, remarked: remarked.response.status }));`;

withPeers('php-cli', 'php-soap')('the gateway', () => {
  test('lets a client made by openapi-typescript call a PHP service', async () => {
    const port = await freePort();
    await startPeer('php', ['-S', `127.0.0.1:${port}`, ledgerFile('server.php')], { port });
    const cwd = folderWith({
      'package.json': '{ "type": "module" }',
      'client.ts': PROGRAM,
      'session.js': "export const options = { headers: { Session: { user: 'ann' } } };",
    });
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
    const flags = ['--endpoint', `http://127.0.0.1:${port}/`, '--client-options', 'session.js'];
    const { url } = await serving(['gateway', ledgerFile('ledger.wsdl'), ...flags], { cwd });

    writeFileSync(join(cwd, 'openapi.json'), await (await fetch(`${url}openapi.json`)).text());
    await run(join(ROOT, 'node_modules/.bin/openapi-typescript'), ['openapi.json', '-o', 'ledger.d.ts'], { cwd });
    expect(readFileSync(join(cwd, 'ledger.d.ts'), 'utf8')).toContain('Overdrawn');
    expect(typeErrors(cwd, [join(cwd, 'client.ts')])).toEqual([]);
    const compilerOptions = { module: 'ESNext', target: 'ES2022' };
    writeFileSync(join(cwd, 'client.js'), ts.transpileModule(PROGRAM, { compilerOptions }).outputText);

    const { id, data, problems, remarked } = JSON.parse(await run(process.execPath, ['client.js', url], { cwd }));
    // PHP added 1 to the id, and saw the bytes and the derived type.
    expect([id, data, remarked]).toEqual([ENTRY.id, { entry: ENTRY, seen: '9007199254740994 00ff80 Company 1' }, 202]);
    expect(problems).toMatchObject([
      { status: 400, detail: 'Überzogen', fault: { detail: { Overdrawn: { id: ENTRY.id, amount: '-1.5' } } } },
      { status: 502, detail: 'Out of ink' },
      { status: 400, issues: [{ path: expect.stringContaining('Book/entry/party') }] },
    ]);
  });
});

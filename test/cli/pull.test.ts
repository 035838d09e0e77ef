import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadWsdl } from 'soapwright';
import { sample } from 'soapwright/tools';
import { expect, test } from 'vitest';
import { answering, rawServer } from '../support/raw-server.js';
import { wsdlOf } from '../support/soap.js';
import { folderWith, soapwright } from './command.js';
import { root } from './schemas.js';

const include = (location) => `<xs:include schemaLocation="${location}"/>`;
const schema = (content) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">${content}</xs:schema>`;
const fixed = (name, text) => `<xs:element name="${name}" type="xs:string" fixed="${text}"/>`;
const PLAIN = wsdlOf(root(''));

/** Serves each path's content, or lets its function answer. `pull` saves `/a/service?wsdl` into `copy`. */
async function site(paths) {
  const { url, requests } = await rawServer((request, response) => {
    const found = paths[request.url] ?? answering('', 404);
    (typeof found === 'function' ? found : answering(found))(request, response);
  });
  const cwd = folderWith({});
  const pull = (...flags) => soapwright(['pull', `${url}a/service?wsdl`, 'copy', ...flags], { cwd });
  return { url, requests, pull, folder: join(cwd, 'copy') };
}

test('saves a contract that loads offline, whatever its imports are called and encoded in', async () => {
  const { url, requests, pull, folder } = await site({
    '/a/service?wsdl': answering('', 302, { location: '/b/service?wsdl' }),
    '/b/service?wsdl': wsdlOf(
      ['types.xsd', '/c/Types.xsd', 'service?xsd=2'].map(include).join('') +
        root(['one', 'two', 'three'].map((name) => `<xs:element ref="t:${name}"/>`).join('')),
    ),
    '/b/types.xsd': answering(Buffer.from(schema(fixed('one', 'crème')), 'latin1'), 200, {
      'content-type': 'text/xml; charset=iso-8859-1',
    }),
    '/c/Types.xsd': Buffer.from(
      `\uFEFF<?xml version="1.0" encoding="UTF-16"?>${schema(include('../b/service?xsd=2') + fixed('two', '石鹸'))}`,
      'utf16le',
    ),
    '/b/service?xsd=2': schema(include('/c/Types.xsd') + fixed('three', 'circle')),
  });
  const { code, stdout, stderr } = await pull('--user', 'clerk:sesame');
  expect([code, stdout]).toEqual([0, `Saved ${join('copy', 'S.wsdl')} and 3 imports\n`]);
  expect(stderr.replaceAll(url, '/')).toBe(
    '1. /a/service?wsdl\n2. /b/types.xsd\n3. /c/Types.xsd\n4. /b/service?xsd=2\n',
  );
  expect(readdirSync(folder).sort()).toEqual(['S-2.xsd', 'S-Types-2.xsd', 'S-types.xsd', 'S.wsdl']);
  expect(requests.at(-1).headers.authorization).toBe(`Basic ${btoa('clerk:sesame')}`);

  requests.length = 0;
  const copy = await loadWsdl(join(folder, 'S.wsdl'));
  expect(sample(copy, 'Echo').input).toEqual({ one: 'crème', two: '石鹸', three: 'circle' });
  expect(requests).toEqual([]);
});

test.for([
  ['../up', 'up.wsdl'],
  ['CON', 'CONService.wsdl'],
  ['..', 'Service.wsdl'],
])('a service named %s gets a plain file in the folder', async ([name, file]) => {
  const { pull, folder } = await site({ '/a/service?wsdl': PLAIN.replace('name="S"', `name="${name}"`) });
  await pull();
  expect(readdirSync(folder)).toEqual([file]);
});

test('replaces a file that differs only with --force', async () => {
  const { pull, folder } = await site({ '/a/service?wsdl': PLAIN });
  const file = join(folder, 'S.wsdl');
  expect([(await pull()).code, (await pull()).code]).toEqual([0, 0]);
  writeFileSync(file, 'edited');
  expect(await pull()).toMatchObject({ code: 1, stderr: expect.stringContaining('Pass --force') });
  expect(readFileSync(file, 'utf8')).toBe('edited');
  expect((await pull('--force')).code).toBe(0);
  expect(readFileSync(file, 'utf8')).toBe(PLAIN.trimStart());
});

test('saves what it can, and fails with the imports that it could not read', async () => {
  const { pull, folder } = await site({ '/a/service?wsdl': wsdlOf(include('gone.xsd') + root('')) });
  const { code, stderr } = await pull();
  expect([code, readdirSync(folder)]).toEqual([1, ['S.wsdl']]);
  expect(stderr).toMatch(/not whole\.\n.*service\?wsdl:4: cannot include "gone\.xsd": .*HTTP 404/);
});

test('saves no login page', async () => {
  const { pull, folder } = await site({ '/a/service?wsdl': '<html><title>Sign in</title></html>' });
  expect(await pull()).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('HTML page ("Sign in")') });
  expect(existsSync(folder)).toBe(false);
});

test('says that the folder is a file', async () => {
  const { pull, folder } = await site({ '/a/service?wsdl': PLAIN });
  writeFileSync(folder, '');
  expect(await pull()).toMatchObject({ code: 1, stderr: expect.stringContaining('copy: it is not a folder') });
});

import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/examples.js';
import { run, temporaryFolder } from '../support/peers.js';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** What a clone would hold if all were committed. Packing builds anew, which must not disturb the checkout. */
async function copySource() {
  const folder = temporaryFolder();
  const listed = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  return folder;
}

/** Runs `npm pack`, and gives the tarball's path. */
export async function pack() {
  const cwd = await copySource();
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  await run('npm', ['pack'], { cwd });
  return join(cwd, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
}

/** A new project, outside the checkout, that has installed these packages and nothing else. */
export async function install(...packages) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }\n');
  await run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...packages], { cwd });
  return cwd;
}

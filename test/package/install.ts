import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../support/examples.js';
import { run, temporaryFolder } from '../support/peers.js';

const readJson = (name) => JSON.parse(readFileSync(join(ROOT, name), 'utf8'));
export const MANIFEST = readJson('package.json');
const LOCKED = readJson('package-lock.json').packages;

/** A user's environment: none of the checkout's tools are on the PATH, and git knows of no repository. */
const ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(GIT_|NODE_PATH$)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.endsWith(join('node_modules', '.bin')))
    .join(delimiter),
};

/** Does the work when it is first asked for, so that a run of one test installs only what that needs. */
export function once(make) {
  let made;
  return () => (made ??= make());
}

/** What a clone would hold if all were committed. Packing builds anew, which must not disturb the checkout. */
async function copySource() {
  const folder = temporaryFolder();
  const listed = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  return folder;
}

/** The path of what `npm pack` makes. */
export const tarball = once(async () => {
  const cwd = await copySource();
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  await run('npm', ['pack'], { cwd, env: ENV });
  return join(cwd, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
});

/** The URL of a repository with the source and no build, which npm must make for itself. */
export const gitUrl = once(async () => {
  const cwd = await copySource();
  const env = { ...ENV, GIT_CONFIG_GLOBAL: '/dev/null' };
  const git = (...args) => run('git', ['-c', 'user.name=test', '-c', 'user.email=', ...args], { cwd, env });
  await git('init');
  await git('add', '.');
  await git('commit', '-m', 'The source');
  return `git+${pathToFileURL(cwd)}`;
});

/** A new project, outside the checkout, that has installed these packages and nothing else. */
export async function install(...packages) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }\n');
  await run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...packages], { cwd, env: ENV });
  return cwd;
}

/** A project with the package and no optional peer. */
export const alone = once(async () => install(await tarball()));

/** A package at the version that the other tests use. */
export function locked(name) {
  const version = LOCKED[`node_modules/${name}`]?.version;
  if (!version) throw new Error(`An example imports "${name}", which is not in package-lock.json.`);
  return `${name}@${version}`;
}

function withNode(version) {
  const env = once(async () => {
    const bin = join(await install(`node@${version}`), 'node_modules/node/bin');
    // If a command were not installed, npx would fetch a stranger's package of that name.
    const env = { ...ENV, PATH: bin + delimiter + ENV.PATH, npm_config_yes: 'false', npm_config_offline: 'true' };
    const found = await run('node', ['--version'], { env });
    if (!found.startsWith(`v${version}`)) throw new Error(`Node ${version} did not install: "node" is ${found}`);
    return env;
  });
  return { version, env };
}

/** The oldest Node that the package allows, and a new one. `env()` gives an environment in which `node` is that one. */
export const NODES = [withNode(`${MANIFEST.engines.node.replace('>=', '')}.0`), withNode('24')];

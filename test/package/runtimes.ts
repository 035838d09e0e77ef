import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/examples.js';
import { run, temporaryFolder } from '../support/peers.js';
import { install, locked, MANIFEST, NODES, once } from './install.js';

const PROGRAMS = join(ROOT, 'test/package/programs');
const TS_JEST = ['ts-jest@29.4.15', locked('typescript')];

const bundlers = once(async () => {
  const rollup = [
    'rollup@4.71.1',
    '@rollup/plugin-commonjs@29.1.2',
    '@rollup/plugin-json@6.2.0',
    '@rollup/plugin-node-resolve@16.1.0',
  ];
  const folder = await install('esbuild@0.28.2', 'webpack@5.114.1', ...rollup);
  cpSync(join(PROGRAMS, 'bundle.js'), join(folder, 'bundle.mjs'));
  return folder;
});
const runtimes = once(() => install('bun@1.5.0', 'deno@2.9.6'));
const JESTS = {
  29: once(() => install('jest@29.7.0', ...TS_JEST)),
  30: once(() => install('jest@30.5.2', ...TS_JEST)),
};

/** A folder in a project, with the tour as an ES module. */
const tourIn = (project) =>
  once(async () => {
    const folder = join(await project(), 'tour');
    cpSync(PROGRAMS, folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }\n');
    return folder;
  });

/** A folder in a project, with the tour in CommonJS and a test of it in each language. */
const jestTestsIn = (project, peers) =>
  once(async () => {
    const folder = join(await project(), 'jest');
    cpSync(join(PROGRAMS, 'typed.ts'), join(folder, 'typed.test.ts'));
    const compilerOptions = {
      module: 'CommonJS',
      target: 'ES2022',
      strict: true,
      esModuleInterop: true,
      skipLibCheck: true,
    };
    const files = {
      'package.json': '{}',
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'tour.js': ts.transpileModule(readFileSync(join(PROGRAMS, 'tour.js'), 'utf8'), { compilerOptions }).outputText,
      'tour.test.js': `test('tour', async () => expect(await require('./tour.js').tour(${peers})).toBe('all well'), 120000);`,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return folder;
  });

/** Runs the tour wherever users run us. `alone` is a project with no optional peer, and `full` has them all. */
export function describeRuntimes(alone, full) {
  const tours = { without: tourIn(alone), with: tourIn(full) };
  const jestTests = { without: jestTestsIn(alone, false), with: jestTestsIn(full, true) };
  const flagsFor = (peers) => (peers === 'with' ? ['peers'] : []);

  describe.concurrent('a bundle, far from any node_modules,', () => {
    test.for([
      ['esbuild', 'cjs', 'without'],
      ['esbuild', 'mjs', 'without'],
      ['esbuild', 'mjs', 'with'],
      ['esbuild, minified', 'cjs', 'without'],
      ['esbuild, minified', 'cjs', 'with'],
      ['webpack', 'cjs', 'without'],
      ['webpack', 'cjs', 'with'],
      ['Rollup', 'cjs', 'with'],
      ['Rollup', 'mjs', 'without'],
    ])('works from %s as .%s, %s the optional peers', async ([bundler, extension, peers]) => {
      const [tools, tour, env] = await Promise.all([bundlers(), tours[peers](), NODES[0].env()]);
      const cwd = temporaryFolder();
      const file = join(cwd, `app.${extension}`);
      const warnings = JSON.parse(await run('node', [join(tools, 'bundle.mjs'), bundler, join(tour, 'main.js'), file]));
      // webpack names each optional peer that is missing.
      const isOfPeer = (warning) => Object.keys(MANIFEST.peerDependencies).some((name) => warning.includes(`'${name}`));
      expect(
        warnings.filter((warning) => !(bundler === 'webpack' && peers === 'without' && isOfPeer(warning))),
      ).toEqual([]);
      expect(await run('node', [file, ...flagsFor(peers)], { cwd, env })).toBe('all well\n');
    });
  });

  describe.concurrent('Jest', () => {
    test.for([
      [29, 'without'],
      [30, 'with'],
    ])('%i loads it with no transform, plain and under ts-jest, %s the optional peers', async ([version, peers]) => {
      const [tools, cwd, env] = await Promise.all([JESTS[version](), jestTests[peers](), NODES[0].env()]);
      const config = {
        transform: { '\\.ts$': join(tools, 'node_modules/ts-jest') },
        cacheDirectory: temporaryFolder(),
      };
      const args = [
        join(tools, 'node_modules/jest/bin/jest.js'),
        '--config',
        JSON.stringify(config),
        '--runInBand',
        '--json',
      ];
      expect(JSON.parse(await run('node', args, { cwd, env }))).toMatchObject({
        numPassedTestSuites: 2,
        success: true,
      });
    });
  });

  describe.concurrent('another runtime', () => {
    test.for([
      ['bun', ['--no-install'], 'without'],
      ['bun', ['--no-install'], 'with'],
      ['deno', ['run', '--allow-all'], 'without'],
      ['deno', ['run', '--allow-all'], 'with'],
    ])('%s %j runs it, %s the optional peers', async ([runtime, args, peers]) => {
      const [tools, cwd] = await Promise.all([runtimes(), tours[peers]()]);
      const env = { ...process.env, DENO_DIR: temporaryFolder(), DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
      const command = join(tools, 'node_modules/.bin', runtime);
      expect(await run(command, [...args, 'main.js', ...flagsFor(peers)], { cwd, env })).toBe('all well\n');
    });
  });
}

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const { exports } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'));

// Tests import the package by name, as users do, and get its source.
const alias = Object.entries(exports)
  .filter(([, entry]) => entry.import)
  .map(([path, entry]) => ({
    find: new RegExp(`^soapwright${path.slice(1)}$`),
    replacement: fileURLToPath(new URL(entry.import.replace('dist', 'src').replace(/js$/, 'ts'), import.meta.url)),
  }));

const SLOW = ['interop', 'corpus', 'package'];

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  resolve: { alias },
  test: {
    maxWorkers: '100%',
    // Vitest would empty the service page's styles.
    css: true,
    testTimeout: 60_000,
    hookTimeout: 180_000,
    projects: [
      project('unit', { include: ['test/**/*.test.ts'], exclude: SLOW.map((name) => `test/${name}/**`) }),
      ...SLOW.map((name) => project(name, { include: [`test/${name}/**/*.test.ts`], testTimeout: 600_000 })),
    ],
  },
});

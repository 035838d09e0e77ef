// Runs the fuzz tests for longer: `npm run fuzz -- [factor] [seed]`. The factor multiplies each test's runs.
import { spawnSync } from 'node:child_process';

const [factor = '100', seed = String(Date.now() % 2 ** 31)] = process.argv.slice(2);
console.log(`Fuzzing with ${factor} times the usual runs, seed ${seed}`);
const { status } = spawnSync('npx', ['vitest', 'run', '--testTimeout=0', '.fuzz.test'], {
  stdio: 'inherit',
  env: { ...process.env, FUZZ_FACTOR: factor, FUZZ_SEED: seed },
});
process.exit(status ?? 1);

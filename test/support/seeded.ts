/** fast-check's settings. The seed is fixed, and the runs are few, unless `npm run fuzz` says otherwise. */
export const seeded = (runs) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Math.ceil(runs * Number(process.env.FUZZ_FACTOR ?? 1)),
});

import { expect, test } from 'vitest';
import { checkMutatedModels, checkMutatedStores } from '../support/mutation.ts';
import { scratchStore } from '../support/servers.ts';

const RUN = { seed: Number(process.env.CDB_SEED ?? 1), numRuns: Number(process.env.CDB_RUNS ?? 30) };

test('a store with changed bytes gives a result or a clear error', async () => {
  expect(await checkMutatedStores(scratchStore(), RUN)).toBeGreaterThan(0);
});

test('a model cache with changed bytes is decoded or inferred, and the store still opens', async () => {
  expect(await checkMutatedModels(scratchStore(), RUN)).toSatisfy((decoded) => decoded > 0 && decoded < RUN.numRuns);
});

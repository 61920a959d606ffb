import { describe, expect, test } from 'vitest';
import { checkMutatedModels, checkMutatedStores } from '../support/mutation.ts';
import { copyOf, REAL_STORES } from '../support/real-stores.ts';
import { alterStore } from '../support/store-client.ts';

const RUN = { seed: Number(process.env.CDB_SEED ?? 1), numRuns: Number(process.env.CDB_RUNS ?? 8) };

describe.skipIf(REAL_STORES.length === 0)('stores written by Apple’s frameworks, with changed bytes', () => {
  test.each(REAL_STORES)('$name gives a result or a clear error', async (entry) => {
    const path = alterStore(copyOf(entry).path, 'PRAGMA journal_mode = DELETE');
    expect(await checkMutatedStores(path, RUN), 'some that still open').toBeGreaterThan(0);
    if (entry.hasModelCache) await checkMutatedModels(path, RUN);
  });
});

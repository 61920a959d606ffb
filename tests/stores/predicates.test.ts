import { expect, test } from 'vitest';
import { checkPredicates } from '../support/predicate-generator.ts';
import { clientForCopyOf, REAL_STORES } from '../support/real-stores.ts';

const RUN = { seed: Number(process.env.CDB_SEED ?? 1), numRuns: Number(process.env.CDB_RUNS ?? 80) };

test.each(REAL_STORES)('generated predicates choose the rows of $name that a plain evaluation does', async (store) => {
  expect(await checkPredicates(clientForCopyOf(store), RUN)).toBeGreaterThan(0);
});

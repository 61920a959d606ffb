import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { filtersFor } from '../support/filter-generator.ts';
import { forThisTest, startDemo, startServe, swiftPrefix } from '../support/servers.ts';

test.skipIf(!swiftPrefix).each(['Book', 'Specimen', 'Author', 'Review', 'ReadingList'])(
  'both servers find the same %s rows for generated filters',
  async (entity) => {
    const servers = await Promise.all([forThisTest(startServe()), forThisTest(startDemo())]);
    const totals = new Set();
    const property = fc.asyncProperty(filtersFor(entity), async (filter) => {
      const [file, agent] = await Promise.all(
        servers.map(({ client }) => client.records(entity, { filter, limit: 500, preview: 1 })),
      );
      const keys = ({ rows }) => rows.map(({ id }) => id.split('/').at(-1));
      expect(keys(agent)).toEqual(keys(file));
      expect(agent.total).toBe(file.total);
      totals.add(file.total);
    });
    await fc.assert(property, { seed: 4, numRuns: 200 });
    // More than "all" and "none", or the agreement would prove little.
    expect(totals.size).toBeGreaterThan(2);
  },
);

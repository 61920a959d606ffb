import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson, stringifyJson } from '../../lib/protocol/json.ts';
import { isCountable } from '../../lib/values/filter/key-path.ts';
import { filtersFor, keysOf } from '../support/filter-generator.ts';
import { swiftPrefix } from '../support/servers.ts';
import { sampleDemo, sampleServer } from '../support/shared-servers.ts';

test.skipIf(!swiftPrefix).each(['Book', 'Specimen', 'Author', 'Review', 'ReadingList'])(
  'both servers find the same %s rows for generated filters',
  async (entity) => {
    const servers = await Promise.all([sampleServer(), sampleDemo()]);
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

test.skipIf(!swiftPrefix)('both servers count the same values and duplicates at every key', async () => {
  const servers = await Promise.all([sampleServer(), sampleDemo()]);
  const withoutStore = (reply) => stringifyJson(reply).replace(/x-coredata:\/\/[^/]+/g, '');
  const keys = ['Book', 'Specimen', 'Review'].flatMap((entity) =>
    keysOf(entity, entity === 'Review' ? 1 : 0)
      .filter(({ type, any }) => isCountable(type) && !any)
      .map(({ key }) => [entity, key]),
  );
  expect(keys.length).toBeGreaterThan(40);
  for (const [entity, key] of keys) {
    const [file, agent] = await Promise.all(
      servers.map(async ({ client }) => {
        const { rows } = await client.records(entity, { duplicates: key, limit: 500, preview: 1 });
        return parseJson(withoutStore([await client.values(entity, key, { preview: 50 }), rows.map(({ id }) => id)]));
      }),
    );
    expect.soft(agent, `${entity} ${key}`).toEqual(file);
  }
});

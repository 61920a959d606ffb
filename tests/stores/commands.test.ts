import { describe, expect, test } from 'vitest';
import { isText } from '../../lib/protocol/model.ts';
import { isCountable } from '../../lib/values/filter/key-path.ts';
import { columnsOf, keysOf } from '../../lib/values/table/column.ts';
import { csvChunks, csvFromPages, textOf } from '../support/csv.ts';
import { jsonBothWays } from '../support/json-rows.ts';
import { startMcp } from '../support/mcp.ts';
import { clientForCopyOf, copyOf, REAL_STORES } from '../support/real-stores.ts';
import { clientForStore } from '../support/store-client.ts';

describe.skipIf(REAL_STORES.length === 0)('on stores written by Apple’s frameworks', () => {
  test.each(REAL_STORES)('the CSV route gives what the panel exports from $name', async (entry) => {
    const client = clientForCopyOf(entry);
    for (const { name } of await client.entities({ abstract: true })) {
      expect(textOf(await csvChunks(client, name)), name).toBe(await csvFromPages(client, name));
    }
  });

  test.each(REAL_STORES)('the JSON route gives the rows that pages of $name have', async (entry) => {
    const client = clientForCopyOf(entry);
    for (const { name } of await client.entities({ abstract: true })) {
      const { fromChunks, fromPages } = await jsonBothWays(client, name);
      expect(fromChunks, name).toBe(fromPages);
    }
  });

  test.each(REAL_STORES)(
    'in $name, each key’s commonest value is found by a filter, and by a search if it is text',
    async (entry) => {
      const client = clientForCopyOf(entry);
      for (const entity of (await client.entities()).filter(({ count }) => count > 0)) {
        const columns = columnsOf(entity, { hasSubentities: false, canLink: true }).filter(
          (column) => !(column.attribute ?? column.relationship)?.problem && !column.attribute?.transient,
        );
        for (const { key, type } of columns.flatMap(keysOf).filter((each) => isCountable(each.type))) {
          const { total, values } = await client.values(entity.name, key, { limit: 1 });
          expect(total).toBe(entity.count);
          const [{ value, count } = { value: null, count: total }] = values;
          const totalOf = async (options) =>
            (await client.records(entity.name, { ...options, limit: 1, preview: 1 })).total;
          expect(await totalOf({ filter: { key, op: '==', value } }), `${entity.name}.${key}`).toBe(count);
          if (isText(type) && value)
            expect(await totalOf({ search: value }), `${entity.name}.${key}`).toBeGreaterThanOrEqual(count);
        }
      }
    },
  );

  const large = REAL_STORES.filter(({ name }) => ['photos-13', 'spezi'].includes(name));
  test.each(large)('mcp reaches every entity and row of $name in bounded replies', async (entry) => {
    const { path } = copyOf(entry);
    const client = clientForStore(path);
    const model = await client.entities({ abstract: true });
    const { call, callAll } = await startMcp([path]);
    const listed = (await callAll('model', {})).flatMap(({ entities }) => entities);
    expect(listed).toMatchObject(model.map(({ name, count }) => ({ name, count })));

    for (const entity of model) {
      expect((await call('model', { entity: entity.name })).entities).toEqual([entity]);
      const rows = (await callAll('query', { entity: entity.name, all: true })).flatMap((reply) => reply.rows);
      expect(rows).toHaveLength(entity.count);
      expect(rows.slice(0, 500)).toEqual((await client.records(entity.name, { limit: 500, preview: 200 })).rows);
      if (rows[0]) expect((await call('get', { id: rows[0].id })).id).toBe(rows[0].id);
    }
  });
});

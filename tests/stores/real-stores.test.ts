import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseJson } from '../../lib/protocol/json.ts';
import { parseObjectId } from '../../lib/protocol/object-id.ts';
import { REAL_STORES_FOLDER } from '../../scripts/paths.ts';
import { REAL_STORES } from '../support/real-stores.ts';
import { forThisTest, scratchFolder, startServe } from '../support/servers.ts';

function copyOf({ name, store }) {
  const folder = scratchFolder();
  for (const file of readdirSync(join(REAL_STORES_FOLDER, name)))
    copyFileSync(join(REAL_STORES_FOLDER, name, file), join(folder, file));
  return { folder, path: join(folder, store) };
}

/** `expected.json` gives a Transformable as its stored size, and a Composite as its bare elements. */
function asExpected(value) {
  if (value?.type === 'transformable') return { type: 'binary', bytes: value.bytes };
  if (value?.type !== 'composite') return value;
  return Object.fromEntries(Object.entries(value.value).map(([name, element]) => [name, asExpected(element)]));
}

async function allRows(read) {
  const rows = [];
  for (let total = 1; rows.length < total; ) {
    const page = await read({ offset: rows.length, limit: 500 });
    rows.push(...page.rows);
    total = page.total;
  }
  return rows;
}

describe.skipIf(REAL_STORES.length === 0)('stores written by Apple’s frameworks', () => {
  const withModelCache = REAL_STORES.filter(({ hasModelCache }) => hasModelCache);

  test.each(withModelCache)('$name gives its expected values', async (entry) => {
    const { folder, path } = copyOf(entry);
    const expected = parseJson(readFileSync(join(folder, 'expected.json'), 'utf8'));
    const { client } = await forThisTest(startServe(path));
    const entities = await client.entities({ abstract: true });
    expect(Object.fromEntries(entities.map(({ name, count, abstract }) => [name, { count, abstract }]))).toEqual(
      expected.entities,
    );

    for (const fact of expected.facts) {
      const id = `x-coredata://${expected.storeUUID}/${fact.entity}/p${fact.pk}`;
      const record = await client.object(id);
      const schema = entities.find(({ name }) => name === fact.entity);
      const label = JSON.stringify(fact);
      expect(record.id, label).toBe(id);
      if (fact.attribute) {
        expect(schema.attributes.find(({ name }) => name === fact.attribute).type, label).toBe(fact.type);
        expect(asExpected(record.attrs[fact.attribute]), label).toEqual(fact.value);
      } else {
        const { count, items } = record.relationships.find(({ name }) => name === fact.relationship);
        const members = await allRows((range) => client.related(id, fact.relationship, range));
        expect([count ?? items.length, members.length], label).toEqual([fact.count, fact.count]);
        if (fact.pks)
          expect(
            members.map((row) => Number(parseObjectId(row.id).key)),
            label,
          ).toEqual(fact.pks);
      }
    }
  });

  test.each(withModelCache)(
    '$name maps every property, and each relationship agrees with its inverse',
    async (entry) => {
      const { client } = await forThisTest(startServe(copyOf(entry).path));
      const entities = await client.entities({ abstract: true });
      expect(JSON.stringify(entities)).not.toContain('"problem"');
      const [pairs, mirrored] = [new Set(), new Set()];
      for (const root of entities.filter(({ parent }) => !parent)) {
        for (const row of await allRows((range) => client.records(root.name, range))) {
          for (const { name, inverse } of entities.find((entity) => entity.name === row.entity).relationships) {
            for (const member of inverse ? await allRows((range) => client.related(row.id, name, range)) : []) {
              pairs.add(`${row.id} ${name} ${member.id}`);
              mirrored.add(`${member.id} ${inverse} ${row.id}`);
            }
          }
        }
      }
      expect(pairs).toEqual(mirrored);
    },
  );

  test.each(withModelCache)('$name keeps its bytes, and gains no side file', async (entry) => {
    const { folder, path } = copyOf(entry);
    const server = await forThisTest(startServe(path));
    await server.client.entities();
    await server.stop();
    const original = join(REAL_STORES_FOLDER, entry.name);
    expect(readdirSync(folder)).toEqual(readdirSync(original));
    // The -shm is SQLite's shared memory, which every reader rebuilds.
    for (const file of readdirSync(folder).filter((name) => !name.endsWith('-shm'))) {
      expect(readFileSync(join(folder, file)).equals(readFileSync(join(original, file))), file).toBe(true);
    }
  });

  test.each(REAL_STORES.filter(({ hasModelCache }) => !hasModelCache))(
    '$name is refused for lack of a model',
    async (entry) => {
      await expect(startServe(copyOf(entry).path)).rejects.toThrow('has no model cache');
    },
  );
});

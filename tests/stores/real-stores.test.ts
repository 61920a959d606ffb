import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseJson } from '../../lib/protocol/json.ts';
import { parseObjectId } from '../../lib/protocol/object-id.ts';
import { REAL_STORES_FOLDER } from '../../scripts/paths.ts';
import { clientForCopyOf, copyOf, REAL_STORES } from '../support/real-stores.ts';
import { forThisTest, startServe } from '../support/servers.ts';
import { alterStore, clientForStore } from '../support/store-client.ts';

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

async function expectValues(client, expected) {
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
}

describe.skipIf(REAL_STORES.length === 0)('stores written by Apple’s frameworks', () => {
  const withModelCache = REAL_STORES.filter(({ hasModelCache }) => hasModelCache);

  test.each(REAL_STORES)('$name gives its expected values, keeps its bytes, and gains no side file', async (entry) => {
    const { folder, path } = copyOf(entry);
    const expected = parseJson(readFileSync(join(folder, 'expected.json'), 'utf8'));
    const { client, stop } = await forThisTest(startServe(path));
    await (entry.hasModelCache ? expectValues(client, expected) : client.entities());
    await stop();
    const original = join(REAL_STORES_FOLDER, entry.name);
    expect(readdirSync(folder)).toEqual(readdirSync(original));
    for (const file of readdirSync(folder)) {
      expect(readFileSync(join(folder, file)).equals(readFileSync(join(original, file))), file).toBe(true);
    }
  });

  test.each(withModelCache)(
    '$name maps every property, and each relationship agrees with its inverse',
    async (entry) => {
      const client = clientForCopyOf(entry);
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

  test.each(REAL_STORES)('$name shows its counts and relationships with no model cache', async (entry) => {
    const { folder, path } = copyOf(entry);
    const expected = parseJson(readFileSync(join(folder, 'expected.json'), 'utf8'));
    const client = clientForStore(alterStore(path, 'DROP TABLE IF EXISTS Z_MODELCACHE'));
    const entities = await client.entities({ abstract: true });
    const counts = (list) => list.map(({ count }) => count).sort();
    expect(counts(entities)).toEqual(counts(Object.values(expected.entities)));
    expect(entities.filter(({ inferred }) => !inferred)).toEqual([]);

    const named = expected.facts.filter(({ entity }) => entities.some(({ name }) => name === entity));
    for (const { entity, pk, attribute, type, value, relationship, pks } of named) {
      const record = await client.object(`x-coredata://${expected.storeUUID}/${entity}/p${pk}`);
      if (['String', 'Date', 'Decimal', 'Int32', 'Int64'].includes(type))
        expect(record.attrs[attribute.toLowerCase()], attribute).toEqual(value);
      const items = record.relationships.find(({ name }) => name === relationship?.toLowerCase())?.items;
      if (items && pks)
        expect(
          items.map(({ id }) => Number(parseObjectId(id).key)),
          relationship,
        ).toEqual(pks.slice(0, 20));
    }
  });

  test('bookmigration, which never had a model cache, gets its to-one and a warning', async () => {
    const server = await forThisTest(startServe(copyOf(REAL_STORES.find(({ name }) => name === 'bookmigration')).path));
    const { rows } = await server.client.records('Book', { search: 'trial', links: ['user'] });
    expect(rows).toMatchObject([
      {
        summary: 'The Trial',
        attrs: { authorname: 'Franz Kafka' },
        links: { user: { id: expect.stringMatching(/User\/p3$/), summary: '1' } },
      },
    ]);
    expect(server.errorOutput()).toContain('Model1.sqlite has no model cache');
  });

  test('books has one transaction of 126 inserts, each of a record that exists', async () => {
    const { client } = await forThisTest(startServe(copyOf(REAL_STORES.find(({ name }) => name === 'books')).path));
    expect((await client.health()).capabilities).toContain('history');
    const { transactions } = await client.history();
    expect(transactions).toMatchObject([
      { id: 1, total: 126, timestamp: '2024-05-10T18:14:11.682Z', author: null, bundleId: 'com.apple.dt.xctest.tool' },
    ]);
    expect(transactions[0].changes.map(({ kind }) => kind)).toEqual(Array(126).fill('insert'));
    for (const { id, entity } of transactions[0].changes) expect((await client.object(id)).entity).toBe(entity);
  });

  test('photos-13’s deletes have their tombstones', async () => {
    const client = clientForStore(copyOf(REAL_STORES.find(({ name }) => name === 'photos-13')).path);
    const [{ changes }] = (await client.history({ before: 30, limit: 1 })).transactions;
    expect(changes.filter(({ kind }) => kind === 'delete').map(({ before }) => before)).toEqual(
      [0, 2].map((type) => ({
        cloudDeleteAssetUUIDWithResourceType: `3A71DE26-EDEF-41D3-86C1-E8328DFC9FA0-@-${type}`,
        cloudDeleteState: 0,
      })),
    );
  });
});

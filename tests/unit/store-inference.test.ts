import { expect, test } from 'vitest';
import { shortId } from '../../lib/protocol/object-id.ts';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { scratchStore } from '../support/servers.ts';
import { alterStore, clientForStore, entity } from '../support/store-client.ts';

const NO_MODEL = 'DROP TABLE Z_MODELCACHE;';
const inferredFrom = (sql) => clientForStore(alterStore(scratchStore(), sql));
const namesOf = (list) => list.map(({ name }) => name);

test.each([
  ['missing', NO_MODEL, 'has no model cache'],
  ['damaged', "UPDATE Z_MODELCACHE SET Z_CONTENT = x'ffff'", 'cannot be decoded'],
  [
    'a view',
    `${NO_MODEL} CREATE VIEW Z_MODELCACHE AS WITH RECURSIVE n(Z_CONTENT) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT max(Z_CONTENT) AS Z_CONTENT FROM n`,
    'has no model cache',
  ],
])(
  'a store whose model cache is %s opens, marked as inferred, with the same entities and counts',
  async (_, sql, warning) => {
    const client = inferredFrom(sql);
    const outline = async (of) =>
      (await of.entities({ abstract: true })).map(({ name, parent, count }) => [name, parent, count]);
    expect(await outline(client)).toEqual(await outline(clientForStore(SAMPLE_STORE)));
    expect((await client.entities())[0].inferred).toBe(true);
    expect((await client.health()).warnings).toEqual([expect.stringContaining(warning)]);
  },
);

test('values keep the type that their column declares', async () => {
  const [inferred, real] = [inferredFrom(NO_MODEL), clientForStore(SAMPLE_STORE)];
  const pick = async (client) =>
    (await client.records('Specimen')).rows.map(({ attrs: { string, int64, double, decimal, date, binary } }) => ({
      string,
      int64,
      double,
      decimal,
      date,
      binary,
    }));
  expect(await pick(inferred)).toEqual(await pick(real));
});

test.each([
  ['Book', 'author', 'author'],
  ['Author', 'books', 'book_by_author'],
  ['Book', 'chapters', 'chapter_by_book'],
  ['Bookmark', 'chapter', 'chapter'],
  ['Book', 'tags', 'tags'],
  ['Tag', 'books', 'books'],
  ['Book', 'similar', 'similar'],
  ['ReadingList', 'books', 'books'],
  ['ReadingList', 'topics', 'topics'],
])('%s.%s is found as %s, with the same members in the same order', async (owner, realName, inferredName) => {
  const members = async (client, name) => {
    const { rows } = await client.records(owner);
    return Promise.all(rows.map(async ({ id }) => (await client.related(id, name)).rows.map((row) => row.id)));
  };
  const expected = await members(clientForStore(SAMPLE_STORE), realName);
  expect(expected.flat()).not.toEqual([]);
  expect(await members(inferredFrom(NO_MODEL), inferredName)).toEqual(expected);
});

test('an indexed number named like an entity stays a number if it is not always that entity’s key', async () => {
  const client = inferredFrom(`${NO_MODEL} UPDATE ZBOOKMARK SET ZCHAPTER = 999 WHERE Z_PK = 1`);
  expect((await client.records('Bookmark')).rows[0].attrs).toEqual({ chapter: 999 });
});

test.each([
  ['with', ''],
  ['without', NO_MODEL],
])('history, CloudKit and R-tree tables are not entities, %s a model cache', async (_, sql) => {
  const path = alterStore(
    scratchStore({ entities: [entity('Place', { name: 'String' })], objects: [] }),
    `${sql} INSERT INTO Z_PRIMARYKEY VALUES (16001, 'CHANGE', 0, 0), (17012, 'NSCKRecordMetadata', 0, 0);
     CREATE TABLE ANSCKRECORDMETADATA (Z_PK INTEGER PRIMARY KEY, Z_ENT INTEGER);
     CREATE VIRTUAL TABLE Z_RT_Place_byLocation USING rtree (Z_PK, ZLAT_MIN, ZLAT_MAX)`,
  );
  const entities = await clientForStore(path).entities();
  expect([namesOf(entities), namesOf(entities[0].attributes)]).toEqual([['Place'], ['name']]);
});

test('entities that claim each other as parents still open', async () => {
  const entities = await inferredFrom(
    `${NO_MODEL} UPDATE Z_PRIMARYKEY SET Z_SUPER = 3 - Z_ENT WHERE Z_ENT < 3`,
  ).entities();
  expect(entities.find(({ name }) => name === 'Book')).toMatchObject({ parent: null, count: 20 });
});

function wideHierarchy(subentities, columns) {
  const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(', ');
  return inferredFrom(
    `${NO_MODEL} DELETE FROM Z_PRIMARYKEY;
     INSERT INTO Z_PRIMARYKEY VALUES (1, 'Root', 0, 0), ${times(subentities, (n) => `(${n + 2}, 'Kind${n}', 1, 0)`)};
     CREATE TABLE ZROOT (Z_PK INTEGER PRIMARY KEY, Z_ENT INTEGER, ${times(columns, (n) => `ZFIELD${n} VARCHAR`)})`,
  );
}

test('a model that keeps all its entities in one wide table opens whole', async () => {
  const entities = await wideHierarchy(69, 700).entities();
  expect(entities.map(({ attributes }) => attributes.length)).toEqual(Array(70).fill(700));
});

test('tables that imply millions of properties are refused', async () => {
  await expect(wideHierarchy(3000, 1900).entities()).rejects.toThrow('implausibly large');
});

test('properties that would share a name are numbered', async () => {
  const joins = ['X', 'Y', 'Z'].map((name) => `CREATE TABLE Z_1${name} (Z_1FROM INTEGER, Z_1TO INTEGER);`);
  const path = scratchStore({ entities: [entity('Place', { to_2: 'String' })], objects: [] });
  const [place] = await clientForStore(alterStore(path, NO_MODEL + joins.join(''))).entities();
  expect(namesOf(place.relationships)).toEqual(['from', 'from_2', 'from_3', 'to', 'to_3', 'to_4']);
});

test.each([
  ['both columns are numbered', ['Z_1SIGNS (Z_1PLACES1, Z_2SIGNS1)'], { Place: ['signs'], Sign: ['places'] }],
  [
    'other tables took the plain name first',
    ['Z_1SIGNS (Z_1PLACES, Z_2SIGNS)', 'Z_1TAGS (Z_1PLACES1, Z_3TAGS)', 'Z_1TRIPS (Z_1PLACES2, Z_4TRIPS)'],
    { Place: ['signs', 'tags', 'trips'], Sign: ['places'], Tag: ['places'], Trip: ['places'] },
  ],
  [
    'the digits belong to the names',
    ['Z_1SIGNS (Z_1PLACES, Z_2SIGNS)', 'Z_1SIGNS1 (Z_1PLACES2024, Z_2SIGNS1)'],
    { Place: ['signs', 'signs1'], Sign: ['places', 'places2024'] },
  ],
])('a many-to-many gets its own name, and not its column’s, where %s', async (_, joins, expected) => {
  const path = scratchStore({ entities: ['Place', 'Sign', 'Tag', 'Trip'].map((name) => entity(name)), objects: [] });
  const client = clientForStore(alterStore(path, NO_MODEL + joins.map((join) => `CREATE TABLE ${join};`).join('')));
  const found = (await client.entities()).map(({ name, relationships }) => [name, namesOf(relationships)]);
  expect(Object.fromEntries(found)).toMatchObject(expected);
});

test.each(['Z_FOK_2SIGNS', 'Z_FOK_2SIGNS1'])('a numbered column’s members are in the order of %s', async (position) => {
  const objects = ['Place', 'Sign', 'Sign'].map((name, at) => ({ key: `k${at}`, entity: name, attrs: {} }));
  const path = alterStore(
    scratchStore({ entities: [entity('Place'), entity('Sign')], objects }),
    `${NO_MODEL} CREATE TABLE Z_1SIGNS (Z_1PLACES1, Z_2SIGNS1, ${position});
     INSERT INTO Z_1SIGNS VALUES (1, 1, 20), (1, 2, 10)`,
  );
  const client = clientForStore(path);
  const [place] = (await client.records('Place')).rows;
  expect((await client.related(place.id, 'signs')).rows.map(({ id }) => shortId(id))).toEqual(['p2', 'p1']);
});

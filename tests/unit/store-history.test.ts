import { describe, expect, test } from 'vitest';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { storeWithHistory } from '../support/datasets.ts';
import { scratchStore } from '../support/servers.ts';
import { alterStore, clientForStore, entity } from '../support/store-client.ts';

test('history is paged newest first, with each kind of change and who made it', async () => {
  const client = clientForStore(storeWithHistory());
  const id = (key) => expect.stringMatching(new RegExp(`/Item/p${key}$`));
  expect((await client.history({ limit: 2 })).transactions).toEqual([
    {
      id: 30,
      timestamp: '2001-01-01T00:00:30.500Z',
      author: 'importer',
      bundleId: null,
      contextName: 'inline name',
      total: 3,
      changes: [
        { kind: 'update', entity: 'Item', id: id(1) },
        { kind: 'delete', entity: 'Item', id: id(900) },
        { kind: 'delete', entity: 'Entity9', id: expect.stringContaining('/Entity9/p1') },
      ],
    },
    expect.objectContaining({ id: 29, total: 0 }),
  ]);
  expect((await client.history({ before: 3 })).transactions.map(({ id }) => id)).toEqual([2, 1]);
});

test('a long transaction is cut, and counted whole', async () => {
  const [first] = (await clientForStore(storeWithHistory()).history({ before: 2 })).transactions;
  expect([first.total, first.changes.length, first.counts]).toEqual([600, 500, { Item: { insert: 600 } }]);
});

test('a store without history does not offer it', async () => {
  const client = clientForStore(SAMPLE_STORE);
  expect((await client.health()).capabilities).not.toContain('history');
  expect(await client.history()).toEqual({ transactions: [] });
});

describe('a delete’s tombstones', () => {
  const kept = (type) => ({ type, preservedOnDeletion: true });

  /** Each delete is its entity's number and three tombstones. */
  async function beforeValues(entities, deletes, laterAuthor = 'app') {
    const path = alterStore(
      scratchStore({ entities, objects: [] }),
      `CREATE TABLE ATRANSACTION (Z_PK INTEGER PRIMARY KEY, ZTIMESTAMP FLOAT, ZAUTHOR VARCHAR);
       CREATE TABLE ACHANGE (Z_PK INTEGER PRIMARY KEY, ZCHANGETYPE, ZENTITYPK, ZTRANSACTIONID, ZENTITY, ZTOMBSTONE0, ZTOMBSTONE1, ZTOMBSTONE2);
       INSERT INTO ATRANSACTION VALUES (1, 0, 'app'), (2, 0, '${laterAuthor}');
       INSERT INTO ACHANGE VALUES ${deletes.map((values) => `(NULL, 2, 1, 1, ${values})`)}`,
    );
    const [, { changes }] = (await clientForStore(path).history()).transactions;
    return changes.map(({ before }) => before);
  }

  const NOTE = entity('Note', { at: kept('Date'), body: 'String', title: kept('String') });

  test('are its preserved attributes, where the values fit them', async () => {
    const deletes = [`1, 1.5, 'Plan', NULL`, `1, NULL, 'Plan', NULL`, `1, 'Plan', 1.5, NULL`, `1, 1.5, 'Plan', 7`];
    expect(await beforeValues([NOTE], deletes)).toEqual([
      { at: '2001-01-01T00:00:01.500Z', title: 'Plan' },
      { title: 'Plan' },
      undefined,
      undefined,
    ]);
  });

  test('leave out the attributes whose order is not known', async () => {
    const parent = entity('Parent', { a: kept('String'), c: kept('String') });
    const child = entity('Child', { b: kept('String') }, { parent: 'Parent' });
    expect(await beforeValues([parent, child], [`1, 'x', 'y', NULL`, `2, 'x', 'y', 'z'`])).toEqual([
      { a: 'x', c: 'y' },
      { a: 'x' },
    ]);
  });

  test('from before a migration need values whose kinds tell the attributes apart', async () => {
    const migrator = 'com.apple.coredata.schemamigrator: lightweight migration';
    const pair = entity('Pair', { a: kept('String'), b: kept('String') });
    expect(await beforeValues([NOTE, pair], [`1, 0, 'Plan', NULL`, `2, 'x', 'y', NULL`], migrator)).toEqual([
      { at: '2001-01-01T00:00:00.000Z', title: 'Plan' },
      undefined,
    ]);
  });
});

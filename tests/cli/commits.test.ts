import { mkdirSync, readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { storeWithHistory, storeWithItems } from '../support/datasets.ts';
import { withShortIds } from '../support/diff.ts';
import { listenTo } from '../support/listener.ts';
import { scratchStore } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { ADD_TAG, alterStore, entity, openAsApp } from '../support/store-client.ts';
import { serveWithOwnTemporaryFolder } from '../support/temporary-files.ts';

async function follow(path) {
  const app = openAsApp(path);
  app.exec('UPDATE Z_PRIMARYKEY SET Z_MAX = Z_MAX + 1');
  const server = await borrowServe(path);
  // On a busy machine, a heartbeat's pong would come between the events that are counted.
  const listener = await listenTo(server.client, { heartbeatMs: 600_000 });
  const save = (sql) => {
    app.exec(`BEGIN; ${sql}; COMMIT`);
    return listener.next(({ type, unlisted }) => type === 'changes' || unlisted).then(withShortIds);
  };
  return { ...server, ...listener, app, save };
}

test('each commit is told at once, and then listed with its exact values', async () => {
  const { events, save } = await follow(scratchStore());
  await save(`UPDATE ZSPECIMEN SET ZINT64 = 9007199254740995 WHERE ZNAME = 'typical'`);
  await save(`UPDATE ZSPECIMEN SET ZINT64 = 9007199254740997 WHERE ZNAME = 'typical'`);
  expect(events.map(({ type, seq, listing }) => [seq, type, listing])).toEqual([
    [0, 'hello', undefined],
    [1, 'stale', true],
    [2, 'changes', undefined],
    [3, 'stale', true],
    [4, 'changes', undefined],
  ]);
  expect(events[4]).toMatchObject({
    saved: true,
    total: 1,
    changes: [{ summary: 'typical', before: { int64: 9007199254740995n }, after: { int64: 9007199254740997n } }],
  });
});

test('a long commit is cut as the agent cuts a save, with some of each kind and entity', async () => {
  const { save } = await follow(storeWithItems(600));
  const { total, counts, changes } = await save(
    `DELETE FROM ZITEM WHERE Z_PK > 450; UPDATE ZITEM SET ZTITLE = printf('%.*c', 1002 - Z_PK, 'x')`,
  );
  expect([total, counts.Item]).toEqual([601, { insert: 0, update: 450, delete: 150 }]);
  expect(changes.map(({ kind }) => kind)).toEqual([...Array(101).fill('update'), ...Array(99).fill('delete')]);
  expect(changes[0].before.items).toMatchObject({ count: 600, only: { length: 20 }, onlyCount: 150 });
  expect(changes[1]).toMatchObject({ after: { title: 'x'.repeat(1000) }, truncated: ['title'] });
  expect(changes[2].truncated).toBeUndefined();

  const wide = await save(`UPDATE ZITEM SET ZTITLE = printf('%.1000c', '語')`);
  expect(Buffer.byteLength(JSON.stringify(wide.changes))).toSatisfy((bytes) => bytes > 300_000 && bytes < 400_000);
});

test('a commit has an author only where persistent history accounts for it', async () => {
  const { save } = await follow(storeWithHistory());
  const retitle = (key) => `UPDATE ZITEM SET ZTITLE = 'new' WHERE Z_PK = ${key};`;
  const recorded = (key, author = 1) => `${retitle(key)}
    INSERT INTO ATRANSACTION VALUES (${100 + key}, 0, ${author}, 'main');
    INSERT INTO ACHANGE VALUES (NULL, 1, 2, ${key}, ${100 + key});`;
  expect(await save(recorded(1))).toMatchObject({ author: 'importer', context: 'main' });
  expect(await save(recorded(2) + recorded(3, 'NULL'))).toMatchObject({ author: null, context: 'main' });
  expect(await save(recorded(4) + retitle(5))).toMatchObject({ author: null, context: null });
  expect(await save(retitle(6))).toMatchObject({ author: null, context: null });
});

test('the one update beside 600 inserts is listed, in the commit and in history', async () => {
  const { save, client } = await follow(storeWithHistory());
  const { changes, author } = await save(`
    WITH RECURSIVE keys(n) AS (SELECT 1001 UNION ALL SELECT n + 1 FROM keys WHERE n < 1600)
    INSERT INTO ZITEM (Z_PK, Z_ENT, Z_OPT, ZTITLE) SELECT n, 2, 1, printf('%.1000c', '語') FROM keys;
    UPDATE ZITEM SET ZTITLE = 'new' WHERE Z_PK = 1;
    INSERT INTO ATRANSACTION VALUES (100, 0, 1, 'main');
    INSERT INTO ACHANGE SELECT NULL, 0, 2, Z_PK, 100 FROM ZITEM WHERE Z_PK > 1000;
    INSERT INTO ACHANGE VALUES (NULL, 1, 2, 1, 100)`);
  expect([changes.at(-1), author]).toMatchObject([{ kind: 'update', id: 'Item/p1' }, 'importer']);
  const [latest] = (await client.history({ limit: 1 })).transactions;
  expect(latest).toMatchObject({ total: 601, changes: { length: 500 }, counts: { Item: { insert: 600, update: 1 } } });
  expect(latest.changes.at(-1).kind).toBe('update');
});

test('an author is not credited with what only happened beside its save', async () => {
  const { save } = await follow(storeWithHistory());
  const transaction = (id, author, rows) =>
    `INSERT INTO ATRANSACTION VALUES (${id}, 0, ${author}, NULL); INSERT INTO ACHANGE ${rows};`;
  const updateOf = (key, id) => transaction(id, 1, `VALUES (NULL, 1, 2, ${key}, ${id})`);
  expect((await save(`${updateOf(1, 101)} DELETE FROM ZITEM WHERE Z_PK = 1`)).author).toBeNull();

  const imported = await save(`
    WITH RECURSIVE keys(n) AS (SELECT 1001 UNION ALL SELECT n + 1 FROM keys WHERE n < 1301)
    INSERT INTO ZITEM (Z_PK, Z_ENT, Z_OPT) SELECT n, 2, 1 FROM keys;
    ${transaction(102, 1, 'SELECT NULL, 0, 2, Z_PK, 102 FROM ZITEM WHERE Z_PK BETWEEN 1001 AND 1300')} SELECT 1`);
  expect(imported.author).toBeNull();

  const ofCloudKit = transaction(104, 'NULL', 'VALUES (NULL, 1, 17001, 1, 104)');
  const beside = await save(`${updateOf(2, 103)} ${ofCloudKit} UPDATE ZITEM SET ZTITLE = 'new' WHERE Z_PK = 2`);
  expect(beside.author).toBe('importer');
});

test('saves that cancel out are told, if history has them', async () => {
  const { save } = await follow(storeWithHistory());
  const told = await save(`INSERT INTO ATRANSACTION VALUES (101, 0, 1, NULL), (102, 0, 1, NULL);
    INSERT INTO ACHANGE VALUES (NULL, 1, 2, 1, 101), (NULL, 1, 2, 1, 102)`);
  expect(told.unlisted).toBe('no_difference');
});

test('an external file that a commit replaces is compared by its bytes', async () => {
  const entities = [entity('Note', { image: { type: 'Binary', externalStorage: true } })];
  const reference = (name) => `CAST(char(2) || '${name}' || char(0) AS BLOB)`;
  const path = alterStore(
    scratchStore({ entities, objects: [] }),
    `INSERT INTO ZNOTE (Z_ENT, ZIMAGE) VALUES (1, ${reference('A')}), (1, ${reference('B')})`,
  );
  const folder = join(dirname(path), '.Test_SUPPORT/_EXTERNAL_DATA');
  mkdirSync(folder, { recursive: true });
  for (const name of 'AB') writeFileSync(join(folder, name), 'old');
  const { save } = await follow(path);
  writeFileSync(join(folder, 'C'), 'old');
  writeFileSync(join(folder, 'D'), 'newer');
  const saving = save(`UPDATE ZNOTE SET ZIMAGE = iif(Z_PK = 1, ${reference('C')}, ${reference('D')})`);
  for (const name of 'AB') rmSync(join(folder, name));
  expect((await saving).changes).toMatchObject([
    { id: 'Note/p2', before: { image: { bytes: 3 } }, after: { image: { bytes: 5 } } },
  ]);
});

test('commits in quick succession may be merged, but none is lost', async () => {
  const { app, events, next } = await follow(storeWithItems(1));
  for (let step = 1; step <= 100; step++) {
    app.exec(`UPDATE ZITEM SET ZTITLE = '${step}'; ${step % 10 ? '' : 'PRAGMA wal_checkpoint(TRUNCATE)'}`);
    await new Promise((resolve) => setTimeout(resolve, 3));
  }
  await next(({ changes }) => changes?.[0].after.title === '100');
  const updates = events.flatMap(({ changes = [] }) => changes);
  const befores = updates.map(({ before }) => before.title);
  expect([...befores, '100']).toEqual(['Item 1', ...updates.map(({ after }) => after.title)]);
});

test('a commit that is not listed says why, and later ones are listed again', async () => {
  const path = scratchStore();
  const { save, temporaryFiles } = await follow(path);
  expect(await save('DROP TABLE Z_MODELCACHE; DROP TABLE ZSPECIMEN')).toMatchObject({ unlisted: 'migrated' });
  expect(await save(ADD_TAG)).toMatchObject({ total: 1 });
  expect(await save(`UPDATE Z_METADATA SET Z_UUID = 'OTHER'`)).toMatchObject({ unlisted: 'replaced' });

  const video = join(dirname(path), '.Test_SUPPORT/_EXTERNAL_DATA/video');
  mkdirSync(dirname(video), { recursive: true });
  writeFileSync(video, '');
  truncateSync(video, 256_000_000);
  expect(await save(ADD_TAG)).toMatchObject({ type: 'stale', reason: 'commit', unlisted: 'too_large' });
  expect(temporaryFiles()).toEqual([]);
});

test('copies are kept only while someone listens, and none beside the store', async () => {
  const path = scratchStore();
  const stop = new AbortController();
  const { client, temporaryFiles } = await serveWithOwnTemporaryFolder(path);
  expect(temporaryFiles()).toEqual([]);
  await new Promise((onEvent) => client.events({ signal: stop.signal, onEvent }));
  expect(temporaryFiles()).toContain('copy.sqlite');
  stop.abort();
  await expect.poll(temporaryFiles).toEqual([]);
  expect(readdirSync(dirname(path))).toEqual(['Test.sqlite']);
});

import { copyFileSync, readdirSync, readFileSync, renameSync, rmSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, test } from 'vitest';
import { listenTo } from '../support/listener.ts';
import { forThisTest, scratchStore, startServe } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { ADD_TAG, alterStore, entity, openAsApp } from '../support/store-client.ts';

const LOCKED = { code: 'busy', message: expect.stringContaining('has locked the store') };
const noteStore = () => scratchStore({ entities: [entity('Note', { text: 'String' })], objects: [] });
const tagCount = async (client) => (await client.records('Tag')).total;
const entityNames = async (client) => (await client.entities()).map(({ name }) => name);

describe.each([
  ['with a listener', true],
  ['with no listener', false],
])('while a store is followed %s', (_, hasListener) => {
  /** The app has no busy timeout, so any lock of the server's fails it at once. */
  async function follow() {
    const path = scratchStore();
    const app = openAsApp(path);
    app.exec(ADD_TAG);
    const { client } = await borrowServe(path);
    const listener = hasListener ? await listenTo(client) : undefined;
    app.exec(ADD_TAG);
    await listener?.nextStale();
    expect(await tagCount(client)).toBe(9);
    const expectEvent = () => listener?.nextStale();
    return { path, app, client, expectEvent };
  }

  test('the app can switch to journal_mode = DELETE, and back', async () => {
    const { path, app, client, expectEvent } = await follow();
    app.exec(`PRAGMA journal_mode = DELETE; ${ADD_TAG}`);
    await expectEvent();
    expect(await tagCount(client)).toBe(10);
    expect(readdirSync(dirname(path))).toEqual(['Test.sqlite']);
    app.exec(`PRAGMA journal_mode = WAL; ${ADD_TAG}`);
    expect(await tagCount(client)).toBe(11);
  });

  test('the app can lock it exclusively, which is told until it lets go', async () => {
    const { app, client, expectEvent } = await follow();
    app.exec(`PRAGMA locking_mode = EXCLUSIVE; ${ADD_TAG}`);
    await expectEvent();
    await expect(tagCount(client)).rejects.toMatchObject(LOCKED);
    app.exec(`PRAGMA locking_mode = NORMAL; ${ADD_TAG}`);
    expect(await tagCount(client)).toBe(11);
  });

  test('the app can close it, which folds the -wal in', async () => {
    const { path, app, client } = await follow();
    app.close();
    expect(readdirSync(dirname(path))).toEqual(['Test.sqlite']);
    expect(await tagCount(client)).toBe(9);
  });

  test('the app can migrate it by replacing its files', async () => {
    const { path, app, client, expectEvent } = await follow();
    app.exec('PRAGMA journal_mode = DELETE');
    app.close();
    renameSync(noteStore(), path);
    openAsApp(path).exec("INSERT INTO ZNOTE (Z_ENT, ZTEXT) VALUES (1, 'migrated')");
    await expectEvent();
    expect((await client.records('Note')).rows).toMatchObject([{ attrs: { text: 'migrated' } }]);
  });

  test('the app can migrate it in place, with the tables and the model in separate commits', async () => {
    const { app, client, expectEvent } = await follow();
    app.exec(`ATTACH '${noteStore()}' AS next;
      CREATE TABLE ZNOTE AS SELECT * FROM next.ZNOTE;
      DELETE FROM Z_PRIMARYKEY; INSERT INTO Z_PRIMARYKEY SELECT * FROM next.Z_PRIMARYKEY`);
    await expectEvent();
    await client.entities();
    app.exec('UPDATE Z_MODELCACHE SET Z_CONTENT = (SELECT Z_CONTENT FROM next.Z_MODELCACHE)');
    const [note, ...others] = await client.entities();
    expect([note.name, note.inferred, others]).toEqual(['Note', undefined, []]);
  });

  test('the app can destroy it, and make another', async () => {
    const { path, app, client, expectEvent } = await follow();
    app.exec('PRAGMA journal_mode = DELETE');
    app.close();
    truncateSync(path);
    await expectEvent();
    await expect(client.entities()).rejects.toMatchObject({ code: 'unreadable', message: 'The file is empty.' });
    rmSync(path);
    await expect(client.entities()).rejects.toMatchObject({ code: 'unreadable', message: 'There is no such file.' });
    copyFileSync(noteStore(), path);
    expect(await entityNames(client)).toEqual(['Note']);
  });
});

test('a query that fails leaves no lock either', async () => {
  const path = scratchStore();
  const app = openAsApp(path);
  app.exec(ADD_TAG);
  const { client } = await borrowServe(path);
  await expect(client.records('Tag', { sort: 'nothing' })).rejects.toMatchObject({ status: 400 });
  app.exec('PRAGMA journal_mode = DELETE');
  expect(await tagCount(client)).toBe(8);
});

test('a store that is locked when the server starts is served once it is free', async () => {
  const path = scratchStore();
  const app = openAsApp(path);
  app.exec(`${ADD_TAG}; PRAGMA locking_mode = EXCLUSIVE; ${ADD_TAG}`);
  const { client } = await forThisTest(startServe(path));
  app.exec(`PRAGMA locking_mode = NORMAL; ${ADD_TAG}`);
  expect(await tagCount(client)).toBe(10);
});

test('among locked files, a plain database is passed over, and one that may be a new store is kept', async () => {
  const folder = dirname(scratchStore());
  const lock = 'CREATE TABLE a (b); PRAGMA locking_mode = EXCLUSIVE; INSERT INTO a VALUES (1)';
  openAsApp(alterStore(join(folder, 'Cache.db'), 'CREATE TABLE cached (url)')).exec(lock);
  openAsApp(join(folder, 'Unsaved.sqlite')).exec(lock);
  const { client } = await forThisTest(startServe(folder));
  expect((await client.contexts()).map(({ name }) => name)).toEqual(['Test', 'Unsaved']);
});

test('an app that locks its store from the start, and so has no -shm, is followed', async () => {
  const path = scratchStore();
  const app = new DatabaseSync(path);
  app.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; ${ADD_TAG}`);
  const { client } = await forThisTest(startServe(path));
  const listener = await listenTo(client);
  expect(await tagCount(client)).toBe(8);
  app.exec(ADD_TAG);
  expect([(await listener.next()).reason, await tagCount(client)]).toEqual(['commit', 9]);
  app.close();
});

test('following a store that is in use changes none of its files', async () => {
  const path = scratchStore();
  openAsApp(path).exec(ADD_TAG);
  const folder = dirname(path);
  const contents = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'hex')]);
  const before = contents();
  const server = await forThisTest(startServe(path));
  await listenTo(server.client);
  expect(await tagCount(server.client)).toBe(8);
  await server.stop();
  expect(contents()).toEqual(before);
});

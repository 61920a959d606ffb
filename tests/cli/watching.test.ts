import { copyFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { storeWithWal, writeFiles } from '../support/containers.ts';
import { listenTo } from '../support/listener.ts';
import { forThisTest, scratchFolder, scratchStore, startServe } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { ADD_TAG, alterStore, openAsApp } from '../support/store-client.ts';

const HEARTBEAT_MS = 150;

async function watch(path, serve = borrowServe) {
  const server = await serve(path);
  const listener = await listenTo(server.client, { heartbeatMs: HEARTBEAT_MS });
  const tagCount = async () => (await server.client.records('Tag')).total;
  /** A pong comes only after a quiet spell, so it shows that nothing else is on its way. */
  const expectQuiet = async () => expect(await listener.next(() => true)).toMatchObject({ type: 'pong' });
  return { ...listener, server, tagCount, expectQuiet };
}

test('each commit to a -wal is told once it can be read, and an open transaction is not', async () => {
  const path = scratchStore();
  const app = openAsApp(path);
  app.exec(`PRAGMA cache_size = 1; ${ADD_TAG}`);
  const { next, tagCount, expectQuiet } = await watch(path);
  expect(await tagCount()).toBe(8);
  for (const expected of [9, 10]) {
    app.exec(`BEGIN; ${ADD_TAG}; UPDATE ZREVIEW SET ZTEXT = hex(zeroblob(${expected * 9000}))`);
    await expectQuiet();
    app.exec('COMMIT');
    expect(await next()).toMatchObject({ type: 'stale', reason: 'commit' });
    expect((await next()).changes).toContainEqual(expect.objectContaining({ kind: 'insert', summary: 'new' }));
    expect(await tagCount()).toBe(expected);
  }
});

test.each(['DELETE', 'WAL'])(
  'a commit by a process that opens and closes the store in %s mode is told',
  async (mode) => {
    const path = alterStore(scratchStore(), `PRAGMA journal_mode = ${mode}`);
    const { next, tagCount } = await watch(path);
    expect(await tagCount()).toBe(7);
    alterStore(path, ADD_TAG);
    expect(await next()).toMatchObject({ type: 'stale' });
    expect(await tagCount()).toBe(8);
  },
);

test('a store that an app left open is quiet until the app comes back', async () => {
  const files = Object.entries(storeWithWal()).map(([suffix, bytes]) => [`Test.sqlite${suffix}`, bytes]);
  const path = join(writeFiles(scratchFolder(), Object.fromEntries(files)), 'Test.sqlite');
  const { next, tagCount, expectQuiet } = await watch(path);
  expect(await tagCount()).toBe(8);
  await expectQuiet();
  const app = openAsApp(path);
  app.exec(ADD_TAG);
  expect(await next()).toMatchObject({ type: 'stale' });
  expect(await tagCount()).toBe(9);
  app.exec(ADD_TAG);
  expect(await tagCount()).toBe(10);
});

test('a file that is swapped, removed or overwritten is told, and read anew', async () => {
  const path = scratchStore();
  const { nextStale: next, tagCount } = await watch(path);
  const withTags = (count) => alterStore(scratchStore(), `${ADD_TAG};`.repeat(count - 7));
  renameSync(withTags(8), path);
  expect([(await next()).reason, await tagCount()]).toEqual(['replaced', 8]);
  rmSync(path);
  expect((await next()).reason).toBe('replaced');
  renameSync(withTags(9), path);
  expect([(await next()).reason, await tagCount()]).toEqual(['replaced', 9]);
  copyFileSync(withTags(10), path);
  expect([(await next()).type, await tagCount()]).toEqual(['stale', 10]);
});

test('the stream ends when the server stops, and the next server has another launch id', async () => {
  const path = scratchStore();
  const serveAnew = () => forThisTest(startServe(path));
  const first = await watch(path, serveAnew);
  await first.server.stop();
  await first.ended;
  expect((await watch(path, serveAnew)).hello.launchId).not.toBe(first.hello.launchId);
});

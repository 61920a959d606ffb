import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { DiskCopy } from '../../lib/hosts/node/copies/disk-copy.ts';
import { createScratch } from '../../lib/hosts/node/scratch.ts';
import { churnItems } from '../support/churn.ts';
import { writeFiles } from '../support/containers.ts';
import { contentsOf } from '../support/copies.ts';
import { storeWithItems } from '../support/datasets.ts';
import { scratchFolder, scratchStore } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { ADD_TAG, alterStore, clientForStore, entity, openAsApp } from '../support/store-client.ts';
import { serveWithOwnTemporaryFolder } from '../support/temporary-files.ts';

const EXTERNAL = '.Test_SUPPORT/_EXTERNAL_DATA';

test('a copy has the commits in the -wal and not an open transaction, and the store keeps its bytes', async () => {
  const path = scratchStore();
  const app = openAsApp(path);
  app.exec(`${ADD_TAG}; PRAGMA cache_size = 1; BEGIN; ${ADD_TAG}; UPDATE ZREVIEW SET ZTEXT = hex(zeroblob(9000))`);
  const folder = dirname(path);
  const contents = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'hex')]);
  const before = contents();
  const { client, url, temporaryFiles } = await serveWithOwnTemporaryFolder(path);
  expect((await client.health()).capabilities).toContain('copy');

  const files = await contentsOf(await client.copy());
  expect(Object.keys(files)).toEqual(['Test.sqlite', 'Test.sqlite-wal']);
  const copy = join(writeFiles(scratchFolder(), files), 'Test.sqlite');
  expect((await clientForStore(copy).records('Tag')).total).toBe(8);

  const reply = await fetch(`${url}/api/copy`);
  expect(reply.headers.get('Content-Length')).toBe(String((await reply.bytes()).length));
  await expect(client.copy({ ctx: 'Nope' })).rejects.toMatchObject({ code: 'unknown_context' });
  await expect.poll(temporaryFiles).toEqual([]);
  expect(contents()).toEqual(before);
});

test('external files come along, but not what a link leads to, and a missing one is told', async () => {
  const path = alterStore(
    scratchStore({ entities: [entity('Note', { image: { type: 'Binary', externalStorage: true } })], objects: [] }),
    `INSERT INTO ZNOTE (Z_ENT, ZIMAGE) VALUES (1, x'024100'), (1, x'024200')`,
  );
  const folder = join(dirname(path), EXTERNAL);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'A'), 'cover');
  symlinkSync(path, join(folder, 'B'));
  const copy = await (await borrowServe(path)).client.copy();
  const files = await contentsOf(copy);
  expect([Object.keys(files), String(files[`${EXTERNAL}/A`])]).toEqual([['Test.sqlite', `${EXTERNAL}/A`], 'cover']);
  expect(copy.warnings).toEqual(['Test.sqlite lacks 1 external file that its rows name.']);
});

test('a client that stops reading holds no lock, and its copy goes when it or the server does', async () => {
  const path = alterStore(scratchStore(), 'UPDATE ZREVIEW SET ZTEXT = zeroblob(40000000) WHERE Z_PK = 1');
  const app = openAsApp(path);
  app.exec(ADD_TAG);
  const { client, child, temporaryFiles } = await serveWithOwnTemporaryFolder(path);
  const copy = await client.copy();
  expect(temporaryFiles()).toContain('copy.sqlite');
  expect(app.prepare('PRAGMA journal_mode = DELETE').get().journal_mode).toBe('delete');
  copy.cancel();
  await expect.poll(temporaryFiles).toEqual([]);

  const second = await client.copy();
  expect(temporaryFiles()).toContain('copy.sqlite');
  child.kill('SIGKILL');
  await expect.poll(temporaryFiles).toEqual([]);
  second.cancel();
});

test('a store that has gone is a clear error', async () => {
  const path = scratchStore();
  const { client, temporaryFiles } = await borrowServe(path);
  writeFileSync(path, '');
  await expect(client.copy()).rejects.toMatchObject({ code: 'unreadable', message: 'The file is empty.' });
  await expect.poll(temporaryFiles).toEqual([]);
});

test.each([
  ['WAL', ''],
  ['DELETE', ''],
  ['WAL', 'truncating'],
  ['WAL', 'reopening'],
])('while an app commits in %s mode %s, every copy is one committed state', async (mode, habit) => {
  const path = storeWithItems(100_000);
  const writer = await churnItems(path, mode, habit);
  const scratch = createScratch(scratchFolder());
  const steps = new Set();
  for (let round = 0; round < 15; round++) {
    const copy = new DiskCopy(scratch);
    copy.update(path);
    copy.close();
    const database = new DatabaseSync(copy.location);
    const states = database
      .prepare('SELECT ZTITLE + 0 AS step, count(*) AS n FROM ZITEM WHERE Z_PK % 500 = 0 GROUP BY 1')
      .all();
    database.close();
    expect(states).toEqual(Array.from({ length: 10 }, (_, at) => ({ step: states[0].step + at, n: 20 })));
    steps.add(states[0].step);
  }
  expect([steps.size > 1, writer.exitCode]).toEqual([true, null]);
});

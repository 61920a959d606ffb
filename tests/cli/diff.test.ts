import { cpSync, readFileSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { holdStore } from '../../lib/hosts/node/copies/held-store.ts';
import { createScratch } from '../../lib/hosts/node/scratch.ts';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { churnItems } from '../support/churn.ts';
import { writeFiles, writeScratchFile } from '../support/containers.ts';
import { mockCopier } from '../support/copies.ts';
import { storeWithItems } from '../support/datasets.ts';
import { changedCopy } from '../support/diff.ts';
import { scratchFolder, scratchStore } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { shell, shellJson, startShell } from '../support/shell.ts';
import { DATA, STORE, simulators } from '../support/simulators.ts';
import { ADD_TAG, alterStore, openAsApp } from '../support/store-client.ts';
import { filesBelow } from '../support/temporary-files.ts';

const tally = (insert, update, remove) => ({ insert, update, delete: remove });
const ONE_TAG = { Tag: tally(1, 0, 0) };

test('people get the counts, and then each change fitted to the terminal', async () => {
  const long = (end) => `'${'word '.repeat(30)}' || ${end}`;
  const before = alterStore(storeWithItems(3), `UPDATE ZFEED SET ZNAME = ${long("'one'")}`);
  const after = changedCopy(
    before,
    `UPDATE ZFEED SET ZNAME = ${long("'two'")}; DELETE FROM ZITEM WHERE Z_PK = 3;
     INSERT INTO ZITEM (Z_PK, Z_ENT, ZTITLE) VALUES (4, 2, char(27) || '[2J')`,
  );
  const { stdout, status } = await shell(['diff', before, after], { env: { COLUMNS: '64' } });
  expect(stdout.split('\n')).toEqual([
    'Entity  Inserted  Updated  Deleted',
    'Feed           0        1        0',
    'Item           1        0        1',
    '',
    '  + Item/p4 "\\u001b[2J"',
    '      title: "\\u001b[2J"',
    '  ~ Feed/p1 word word word word word word word word word word w…',
    '      name: …word word one → …word word two',
    '      items: 3 members with Item/p3 Item 3 → 2 members',
    '  - Item/p3 Item 3',
    '      title: Item 3',
    '      feed: Feed/p1 word word word word word word word word wor…',
    '',
  ]);
  expect(status).toBe(0);
});

test('a new order, and a value that reads as it did, are both plain to see', async () => {
  const before = scratchStore();
  const after = changedCopy(
    before,
    `UPDATE ZSPECIMEN SET ZDATE = ZDATE + 0.0001 WHERE ZNAME = 'typical';
     UPDATE ZCHAPTER SET Z_FOK_BOOK = -1 WHERE Z_PK = 2`,
  );
  const { stdout } = await shell(['diff', before, after]);
  expect(stdout).toMatch(/date: (\S+) → \1 \(changed\)/);
  expect(stdout).toMatch(/chapters: 12 members, from place 1: Chapter\/p3 .* → 12 members, from place 1: Chapter\/p2 /);
});

test('--json has exact values, and --exit-code says whether anything differs', async () => {
  const before = scratchStore();
  const after = changedCopy(before, `UPDATE ZSPECIMEN SET ZINT64 = ZINT64 + 2 WHERE ZNAME = 'typical'`);
  expect(await shellJson(['diff', before, after])).toMatchObject({
    counts: { Specimen: tally(0, 1, 0) },
    changes: [{ kind: 'update', before: { int64: 9007199254740993n }, after: { int64: 9007199254740995n } }],
    model: [],
  });
  expect((await shell(['diff', before, after, '--exit-code'])).status).toBe(3);
  expect(await shell(['diff', before, before, '--exit-code'])).toMatchObject({
    status: 0,
    stdout: 'Nothing differs.\n',
  });
});

test('a source can be a zip, a folder or a URL, and no copy is left behind', async () => {
  const path = scratchStore();
  const zip = writeScratchFile('Before.zip', zipSync({ 'Other name.sqlite': readFileSync(path) }));
  openAsApp(path).exec(ADD_TAG);
  const { url } = await borrowServe(path);
  const env = { TMPDIR: scratchFolder() };
  expect((await shellJson(['diff', zip, dirname(path)], { env })).counts).toEqual(ONE_TAG);
  expect((await shellJson(['diff', zip, url, '--ctx', 'Test'], { env })).counts).toEqual(ONE_TAG);
  expect(filesBelow(env.TMPDIR)).toEqual([]);
});

test('--app is the first or the second source, by its place', async () => {
  const { set } = simulators();
  alterStore(join(set, 'PAD', DATA, 'D1', STORE), ADD_TAG);
  const app = ['--app', 'org.example.notes', '--set', set, '--device', 'iPad'];
  expect((await shellJson(['diff', SAMPLE_STORE, ...app])).counts).toEqual(ONE_TAG);
  expect((await shellJson(['diff', ...app, SAMPLE_STORE])).counts).toEqual({ Tag: tally(0, 0, 1) });
});

test('folders’ stores are paired by name, and --ctx picks one', async () => {
  const items = storeWithItems(2);
  const folderOf = (stores) =>
    writeFiles(
      scratchFolder(),
      Object.fromEntries(Object.entries(stores).map(([name, path]) => [name, readFileSync(path)])),
    );
  const before = folderOf({ 'Feed.sqlite': items, 'Library.sqlite': SAMPLE_STORE });
  const after = folderOf({
    'Added.sqlite': items,
    'Feed.sqlite': changedCopy(items, 'UPDATE ZITEM SET ZTITLE = NULL'),
    'Library.sqlite': alterStore(scratchStore(), ADD_TAG),
  });
  expect(await shellJson(['diff', before, after])).toMatchObject({
    counts: { Item: tally(0, 2, 0), ...ONE_TAG },
    changes: { length: 3 },
    warnings: [expect.stringContaining('Added is only on the later side')],
  });
  expect(await shellJson(['diff', before, after, '--ctx', 'Library'])).toMatchObject({ total: 1, warnings: [] });
  expect(await shell(['diff', before, after, '--ctx', 'Fed'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean Feed?'),
  });
});

test('a store that an app keeps writing is compared as one committed state', async () => {
  const before = storeWithItems(100_000);
  const live = changedCopy(before);
  await churnItems(live, 'WAL');
  const { changes } = await shellJson(['diff', before, live]);
  const steps = changes.map(({ after }) => Number(after.title));
  expect([steps.length, new Set(steps).size, Math.max(...steps) - Math.min(...steps)]).toEqual([200, 10, 9]);
});

test('a large store that no app has open is read where it lies, until it changes', () => {
  const path = alterStore(scratchStore(), 'PRAGMA journal_mode = WAL');
  truncateSync(path, 70 * 2 ** 20);
  const folder = scratchFolder();
  const held = holdStore({ name: 'Test', path, location: path }, createScratch(folder), true);
  onTestFinished(() => held.close());
  expect([held.read(({ model }) => model.has('Tag')), filesBelow(folder)]).toEqual([true, []]);
  alterStore(path, ADD_TAG);
  expect(() => held.read(() => {})).toThrow('Test.sqlite changed while it was being compared');
});

test('a reader that leaves early is no error, and the status still tells of changes', async () => {
  const before = storeWithItems(20_000);
  const after = changedCopy(before, 'UPDATE ZITEM SET ZTITLE = NULL');
  const { child, ended } = startShell(['diff', before, after, '--exit-code']);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await ended).toMatchObject({ status: 3, stderr: '' });
});

test('wrong calls and sources are told what is wrong', async () => {
  const failure = (status, text) => ({ status, stdout: '', stderr: expect.stringContaining(text) });
  const { url } = await mockCopier(() => {}, ['read']);
  expect(await shell(['diff', SAMPLE_STORE])).toMatchObject(failure(2, 'takes two sources'));
  expect(await shell(['diff', SAMPLE_STORE, 'missing.sqlite'])).toMatchObject(failure(1, 'no such file'));
  expect(await shell(['diff', SAMPLE_STORE, url])).toMatchObject(failure(1, 'hands over no copies'));
});

test('a store that only one of two folders has is a difference, unless one store was asked about', async () => {
  const [one, two] = [scratchFolder(), scratchFolder()];
  for (const path of [join(one, 'A.sqlite'), join(two, 'A.sqlite'), join(two, 'B.sqlite')]) cpSync(SAMPLE_STORE, path);
  expect(await shell(['diff', two, one, '--exit-code'])).toMatchObject({
    status: 3,
    stdout: 'No object differs in the stores that both sides have.\n',
    stderr: expect.stringContaining('The store B is only on the earlier side'),
  });
  expect((await shell(['diff', one, two, '--exit-code', '--ctx', 'A'])).status).toBe(0);
  expect((await shell(['diff', join(one, 'A.sqlite'), two, '--exit-code'])).status).toBe(0);
});

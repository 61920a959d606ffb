import { existsSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readHeld } from '../../lib/hosts/node/copies/held-store.ts';
import { createScratch } from '../../lib/hosts/node/scratch.ts';
import { storeWithWal, writeFiles, writeScratchFile } from '../support/containers.ts';
import { storeWithItems } from '../support/datasets.ts';
import { changedCopy } from '../support/diff.ts';
import { contentsOfFolder, filesDuring, filesOf, named } from '../support/left-stores.ts';
import { forThisTest, scratchFolder, scratchStore, startServe } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { shell, shellJson, startShell } from '../support/shell.ts';
import { ADD_TAG, alterStore, clientForStore, entity, openAsApp } from '../support/store-client.ts';
import { filesBelow } from '../support/temporary-files.ts';

const asFolder = (files) => writeFiles(scratchFolder(), named('App.sqlite', files));
const asZip = (files) => writeScratchFile('App.zip', zipSync(named('App.sqlite', files)));
const FORMS = [
  ['a folder', asFolder],
  ['a zip', asZip],
] as const;

describe('a store whose writer was killed in the middle of a transaction', () => {
  const SPOIL = "UPDATE ZITEM SET ZTITLE = 'uncommitted ' || hex(zeroblob(40)), ZFEED = 99";
  const spoilt = ['Item', '--where', 'title BEGINSWITH "uncommitted"', '--count'];

  test.each(FORMS)('gives its committed state as %s, and keeps its bytes', async (_, pack) => {
    const committed = storeWithItems(5000);
    const files = filesDuring(committed, SPOIL);
    expect(files[''].includes('uncommitted')).toBe(true);
    const source = pack(files);
    const folder = source.endsWith('.zip') ? dirname(source) : source;
    const before = contentsOfFolder(folder);
    expect(await shell(['query', source, ...spoilt])).toMatchObject({ status: 0, stdout: '0\n', stderr: '' });
    expect(await shellJson(['diff', committed, source])).toMatchObject({ total: 0, warnings: [] });
    expect((await shellJson(['check', source])).findings).toEqual((await shellJson(['check', committed])).findings);
    expect(contentsOfFolder(folder)).toEqual(before);
  });

  test('is served and pulled so, and is followed once its app has recovered it', async () => {
    const path = join(asFolder(filesDuring(storeWithItems(5000), SPOIL)), 'App.sqlite');
    const { url, client } = await forThisTest(startServe(`${path}-journal`));
    const pulled = join(scratchFolder(), 'pulled');
    await shell(['pull', url, pulled]);
    for (const source of [url, pulled]) expect((await shell(['query', source, ...spoilt])).stdout).toBe('0\n');
    alterStore(path, 'DELETE FROM ZITEM WHERE Z_PK > 10');
    expect((await client.records('Item')).total).toBe(10);
  });
});

describe('a -wal that is cut short', () => {
  const CUT = expect.stringContaining('cut short');

  test.each(FORMS)('gets a warning in %s', async (_, pack) => {
    const { '': file, '-wal': wal, '-shm': shm } = storeWithWal();
    const inFrame = pack({ '': file, '-wal': wal.subarray(0, -100) });
    const atFrame = pack({ '': file, '-wal': wal.subarray(0, 32), '-shm': shm });
    for (const source of [inFrame, atFrame]) {
      expect(await shell(['query', source, 'Tag', '--count'])).toMatchObject({ stdout: '7\n', stderr: CUT });
    }
  });

  test('gets one in a comparison and a check, also through a server', async () => {
    const { '': file, '-wal': wal } = storeWithWal();
    const source = asFolder({ '': file, '-wal': wal.subarray(0, -100) });
    const { url } = await forThisTest(startServe(source));
    for (const each of [source, url]) {
      expect((await shellJson(['diff', scratchStore(), each])).warnings).toEqual([CUT]);
      expect((await shellJson(['check', each])).warnings).toContainEqual(CUT);
    }
  });

  test('is named as the cause when the store will not open', async () => {
    const path = join(scratchFolder(), 'New.sqlite');
    openAsApp(path).exec('CREATE TABLE Z_METADATA (a)');
    const { '': file, '-wal': wal } = filesOf(path);
    const source = asFolder({ '': file, '-wal': wal.subarray(0, -100) });
    expect(await shell(['model', source])).toMatchObject({ status: 1, stderr: CUT });
  });
});

describe.each([['--csv'], ['--json'], ['--csv', '--columns', 'title']].map((flags) => [flags]))(
  'during query --all %j',
  (flags) => {
    const longItems = () => alterStore(storeWithItems(2000), "UPDATE ZITEM SET ZTITLE = printf('%.5000c', 'x')");

    test.each([
      ['its own copy is moved into its place', (path) => renameSync(changedCopy(path), path)],
      [
        'another store is written over it',
        (path) => writeFileSync(path, readFileSync(changedCopy(path, "UPDATE Z_METADATA SET Z_UUID = 'OTHER'"))),
      ],
    ])('it is an error if %s', async (_, replace) => {
      // With no lock to wait for, and the rest of the first part stuck in the pipe.
      const path = alterStore(longItems(), 'PRAGMA journal_mode = WAL');
      const { child, ended } = startShell(['query', path, 'Item', '--all', ...flags]);
      child.stdout.once('data', () => replace(path));
      const { status, stderr } = await ended;
      expect([status, stderr]).toEqual([1, expect.stringContaining('while they were being read')]);
    });
  },
);

test('a pulled copy of a store that has no -wal is whole, and gets no warning', async () => {
  const { url } = await borrowServe(alterStore(scratchStore(), 'PRAGMA journal_mode = WAL'));
  const pulled = join(scratchFolder(), 'pulled');
  await shell(['pull', url, pulled]);
  expect(await shell(['query', pulled, 'Tag', '--count'])).toMatchObject({ stdout: '7\n', stderr: '' });
});

describe('a store that Apple’s SQLite has closed', () => {
  function closedStore() {
    const path = alterStore(scratchStore(), 'PRAGMA journal_mode = WAL');
    truncateSync(path, 20 * 2 ** 20);
    writeFileSync(`${path}-wal`, '');
    writeFileSync(`${path}-shm`, Buffer.alloc(32_768));
    return path;
  }

  test('is compared with no copy', async () => {
    const env = { TMPDIR: join(scratchFolder(), 'no room') };
    expect(await shellJson(['diff', closedStore(), closedStore()], { env })).toMatchObject({ total: 0, warnings: [] });
  });

  test('is held where it lies while an app adds to its -wal, and is copied once that reaches the file', () => {
    const path = closedStore();
    const folder = scratchFolder();
    const app = openAsApp(path);
    const seen = [];
    const countTags = (change) =>
      readHeld({ name: '', path, location: path }, createScratch(folder), ({ database }) => {
        seen.push(filesBelow(folder).length > 0 ? 'copy' : 'in place');
        if (seen.at(-1) === 'in place') app.exec(change);
        return Number(database.all('SELECT count(*) FROM ZTAG')[0][0]);
      });
    const checkpoint = 'PRAGMA wal_checkpoint(TRUNCATE)';
    expect([countTags(ADD_TAG), seen.splice(0)]).toEqual([7, ['in place']]);
    app.exec(checkpoint);
    expect([countTags(`${ADD_TAG}; ${checkpoint}`), seen]).toEqual([9, ['in place', 'copy']]);
  });
});

test('a long read of a store in use copies no external file, and still has one that a save removes meanwhile', () => {
  const path = scratchStore({
    entities: [entity('Note', { image: { type: 'Binary', externalStorage: true } })],
    objects: [],
  });
  const external = writeFiles(join(dirname(path), '.Test_SUPPORT/_EXTERNAL_DATA'), { A: 'cover' });
  openAsApp(path).exec("INSERT INTO ZNOTE (Z_ENT, ZIMAGE) VALUES (1, x'024100')");
  const folder = scratchFolder();
  const seen = readHeld({ name: '', path, location: path }, createScratch(folder), ({ externalFiles }) => {
    rmSync(external, { recursive: true });
    return [filesBelow(folder).includes('A'), externalFiles.names(), externalFiles.size('A')];
  });
  expect(seen).toEqual([false, ['A'], 5]);
});

describe('a crashed app’s large -wal', () => {
  const WAL_BYTES = 60_000_000;
  function crashedStore() {
    const path = scratchStore();
    openAsApp(path).exec(`PRAGMA synchronous = OFF; CREATE TABLE bulk AS SELECT zeroblob(${WAL_BYTES}); ${ADD_TAG}`);
    return join(asFolder(filesOf(path)), 'App.sqlite');
  }

  test.skipIf(!existsSync('/proc/self/io'))('is read once for many pages', async () => {
    const client = clientForStore(crashedStore());
    const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))[1]);
    const start = bytesRead();
    expect((await client.health()).warnings).toEqual([]);
    for (let offset = 0; offset < 8; offset++) expect((await client.records('Tag', { offset })).total).toBe(8);
    expect(bytesRead() - start).toBeLessThan(WAL_BYTES * 1.5);
  });

  test('is served with no lock, so the app can start again and migrate', async () => {
    const path = crashedStore();
    const { client } = await forThisTest(startServe(path));
    for (const _ of [1, 2]) expect((await client.records('Tag')).total).toBe(8);
    // It has no busy timeout.
    const app = new DatabaseSync(path);
    expect(app.prepare('PRAGMA journal_mode = DELETE').get().journal_mode).toBe('delete');
    app.exec(ADD_TAG);
    app.close();
    expect([(await client.records('Tag')).total, Object.keys(filesOf(path))]).toEqual([9, ['']]);
  });
});

import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, SAMPLE_STORE } from '../../scripts/paths.ts';
import { mockServer } from '../support/mock-server.ts';
import { forThisTest, scratchFolder, scratchStore, startServe } from '../support/servers.ts';
import { alterStore, entity } from '../support/store-client.ts';

const run = (...args) => spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', timeout: 20_000 });
const tagCount = async ({ client }) => (await client.records('Tag')).total;
const ADD_TAG = "INSERT INTO ZTAG (Z_ENT, ZNAME) SELECT Z_ENT, 'new' FROM ZTAG LIMIT 1";

/** Holds a store open as an app does, with its commits still in the -wal. */
function openAsApp(path) {
  const database = new DatabaseSync(path);
  database.exec('PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0');
  onTestFinished(() => database.close());
  return database;
}

test('it prints its address, and takes a following port when its own is busy', async () => {
  const busy = await mockServer(() => {});
  const server = await forThisTest(startServe(SAMPLE_STORE, busy.port));
  expect(server.line).toBe(`CoreDataBrowser: http://127.0.0.1:${server.port}`);
  expect(server.port - busy.port).toBeOneOf([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
});

test('a file name with spaces, accents and URL syntax opens, and names its context', async () => {
  const { client } = await forThisTest(startServe(scratchStore(undefined, 'Café #1 & 100%?.store')));
  expect((await client.records('Tag', { ctx: 'Café #1 & 100%?' })).total).toBe(7);
});

test('commits by a running app show at once, and do not wait for the server', async () => {
  const path = scratchStore();
  const app = openAsApp(path);
  app.exec(ADD_TAG);
  const server = await forThisTest(startServe(path));
  expect(await tagCount(server)).toBe(8);
  app.exec(ADD_TAG);
  expect(await tagCount(server)).toBe(9);
  expect(app.prepare('PRAGMA wal_checkpoint(TRUNCATE)').get().busy).toBe(0);
  expect(await tagCount(server)).toBe(9);
});

test('rows left in the -wal by an app that died show, and both files keep their bytes', async () => {
  const live = scratchStore();
  openAsApp(live).exec(ADD_TAG);
  const path = join(scratchFolder(), 'Left.sqlite');
  const suffixes = ['', '-wal'];
  for (const suffix of suffixes) copyFileSync(live + suffix, path + suffix);
  const contents = () => suffixes.map((suffix) => readFileSync(path + suffix, 'hex'));
  const before = contents();
  const server = await forThisTest(startServe(path));
  expect(await tagCount(server)).toBe(8);
  await server.stop();
  expect(contents()).toEqual(before);
});

test('a store without its -wal warns and gains no files, until an app opens it', async () => {
  const path = alterStore(scratchStore(), 'PRAGMA journal_mode = WAL');
  const server = await forThisTest(startServe(path));
  expect((await server.client.health()).warnings).toEqual([expect.stringContaining('rows may be missing')]);
  expect(server.errorOutput()).toContain('Test.sqlite-wal');
  expect(await tagCount(server)).toBe(7);
  expect(readdirSync(dirname(path))).toEqual(['Test.sqlite']);
  openAsApp(path).exec(ADD_TAG);
  expect(await tagCount(server)).toBe(8);
  expect((await server.client.health()).warnings).toEqual([]);
});

test('a store that is deleted gives an error, and its replacement is served', async () => {
  const path = scratchStore();
  const { client } = await forThisTest(startServe(path));
  rmSync(path);
  await expect(client.entities()).rejects.toMatchObject({ code: 'unreadable', message: 'There is no such file.' });
  renameSync(scratchStore({ entities: [entity('Note')], objects: [] }), path);
  expect(await client.entities()).toMatchObject([{ name: 'Note' }]);
});

test.each([
  ['missing', (path) => rmSync(path), 'no such file'],
  ['empty', (path) => truncateSync(path), 'is empty'],
  ['truncated', (path) => truncateSync(path, 5000), 'malformed'],
  ['not SQLite', (path) => writeFileSync(path, 'CoreData binary store'), 'not a SQLite file'],
  ['plain SQLite', (path) => alterStore(path, 'DROP TABLE Z_METADATA'), 'not a Core Data store'],
  ['without a model', (path) => alterStore(path, 'DROP TABLE Z_MODELCACHE'), 'no model cache'],
  [
    'with a damaged model',
    (path) => alterStore(path, "UPDATE Z_MODELCACHE SET Z_CONTENT = x'ffff'"),
    'cannot be decoded',
  ],
])('a file that is %s fails with one line that names the cause', (_, spoil, cause) => {
  const path = scratchStore();
  spoil(path);
  const { status, stdout, stderr } = run('serve', path, '--port', '0');
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(cause)]);
});

test.each([
  [[], 'Name a command'],
  [['open'], 'Unknown command: open'],
  [['serve'], 'takes one path'],
  [['serve', 'a', '--port', '70000'], '--port takes a number'],
  [['serve', 'a', '--json'], 'does not take --json'],
  [['serve', 'a', '--write'], '--write'],
])('the arguments %j get the usage and status 2', (args, complaint) => {
  const { status, stderr } = run(...args);
  expect(status).toBe(2);
  expect(stderr).toContain(complaint);
  expect(stderr).toContain('Usage:');
});

test('--help and --version succeed', () => {
  expect(run('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('serve PATH') });
  expect(run('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

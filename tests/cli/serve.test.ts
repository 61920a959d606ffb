import { once } from 'node:events';
import {
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { writeScratchFile } from '../support/containers.ts';
import { storeWithItems } from '../support/datasets.ts';
import { mockServer } from '../support/mock-server.ts';
import { forThisTest, runCli, scratchFolder, scratchStore, startServe } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { shell } from '../support/shell.ts';
import { ADD_TAG, alterStore, entity, openAsApp } from '../support/store-client.ts';

function remake(path, sql) {
  rmSync(path);
  alterStore(path, sql);
}

const tagCount = async ({ client }) => (await client.records('Tag')).total;

test('it prints its address, and takes a following port when its own is busy', async () => {
  const busy = await mockServer(() => {});
  const server = await forThisTest(startServe(SAMPLE_STORE, busy.port));
  expect(server.line).toBe(`CoreDataBrowser: http://127.0.0.1:${server.port}`);
  expect(server.port - busy.port).toBeOneOf([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
});

// Linux refuses to bind beside an IPv4 listener and macOS does not, so there the test is that the port was tried.
test.for(['127.0.0.1', '::1'])('it passes over a port that answers at %s', async (host, { skip }) => {
  const other = createServer();
  await once(other.listen(0, host), 'listening').catch(() => skip(`${host} is not available`));
  onTestFinished(() => other.close());
  let visits = 0;
  other.on('connection', (socket) => {
    visits++;
    socket.destroy();
  });
  const { port } = other.address();
  const server = await forThisTest(startServe(SAMPLE_STORE, port));
  expect(server.port).toBeGreaterThan(port);
  expect(visits).toBe(1);
});

test('a file name with spaces, accents and URL syntax opens, and names its context', async () => {
  const { client } = await forThisTest(startServe(scratchStore(undefined, 'Café #1 & 100%?.store')));
  expect((await client.records('Tag', { ctx: 'Café #1 & 100%?' })).total).toBe(7);
});

test('commits by a running app show at once, and do not wait for the server', async () => {
  const path = scratchStore();
  const app = openAsApp(path);
  app.exec(ADD_TAG);
  const server = await borrowServe(path);
  expect(await tagCount(server)).toBe(8);
  app.exec(ADD_TAG);
  expect(await tagCount(server)).toBe(9);
  expect(app.prepare('PRAGMA wal_checkpoint(TRUNCATE)').get().busy).toBe(0);
  expect(await tagCount(server)).toBe(9);
});

test.each([
  ['with its -shm', ['', '-wal', '-shm']],
  ['without its -shm', ['', '-wal']],
])('rows left in the -wal by an app that died show %s, and the folder keeps its bytes', async (_, suffixes) => {
  const live = scratchStore();
  openAsApp(live).exec(ADD_TAG);
  const folder = scratchFolder();
  const path = join(folder, 'Left.sqlite');
  for (const suffix of suffixes) copyFileSync(live + suffix, path + suffix);
  const contents = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'hex')]);
  const before = contents();
  const server = await forThisTest(startServe(path));
  expect(await tagCount(server)).toBe(8);
  await server.stop();
  expect(contents()).toEqual(before);
});

const storeWithManyFeeds = () =>
  alterStore(storeWithItems(200_000), 'INSERT INTO ZFEED (Z_ENT) SELECT 1 FROM ZITEM; DROP INDEX ZITEM_ZFEED_INDEX');

/** Each row counts the whole table, which would take hours. */
const askSlowQuery = (client, { signal }) =>
  client.records('Feed', { sort: 'items.@count', signal }).catch(({ name }) => name);

test('health answers during a slow query, and abandoned queries do not hold up the next', async () => {
  const { client } = await forThisTest(startServe(storeWithManyFeeds()));
  const abandon = new AbortController();
  const slow = Array.from({ length: 5 }, () => askSlowQuery(client, abandon));
  const waits = await Promise.race([Promise.any(slow), setTimeout(300, 'still running')]);
  expect([waits, (await client.health()).ok]).toEqual(['still running', true]);
  abandon.abort();
  expect(new Set(await Promise.all(slow))).toEqual(new Set(['AbortError']));
  expect((await client.records('Feed')).total).toBe(200_001);
});

test.each([
  ['gains its -wal', (path) => openAsApp(path).exec(`UPDATE ZFEED SET ZNAME = 'Opened' WHERE Z_PK = 1`)],
  ['is replaced', (path) => renameSync(scratchStore(), path)],
])('health does not repeat an old warning about a store that %s during a slow query', async (_, change) => {
  const path = alterStore(storeWithManyFeeds(), 'PRAGMA journal_mode = WAL');
  const { client } = await forThisTest(startServe(path));
  expect((await client.health()).warnings).toHaveLength(1);
  const abandon = new AbortController();
  expect(await Promise.race([askSlowQuery(client, abandon), setTimeout(300, 'still running')])).toBe('still running');
  change(path);
  const health = client.health();
  await setTimeout(300);
  abandon.abort();
  expect((await health).warnings).toEqual([]);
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
  const { client } = await borrowServe(path);
  rmSync(path);
  await expect(client.entities()).rejects.toMatchObject({ code: 'unreadable', message: 'There is no such file.' });
  renameSync(scratchStore({ entities: [entity('Note')], objects: [] }), path);
  expect(await client.entities()).toMatchObject([{ name: 'Note' }]);
});

test.each([
  ['missing', (path) => rmSync(path), 'no such file'],
  ['empty', (path) => truncateSync(path), 'is empty'],
  ['truncated', (path) => truncateSync(path, 5000), 'truncated: it has 5000 of its'],
  ['cut inside its header', (path) => truncateSync(path, 40), 'truncated'],
  ['in the binary format', (path) => writeFileSync(path, 'CoreData\0\0\0\x01'), 'binary format'],
  ['in the XML format', (path) => writeFileSync(path, '<?xml version="1.0"?><database/>'), 'XML format'],
  [
    'encrypted',
    (path) =>
      writeFileSync(
        path,
        readFileSync(path).map((byte, at) => byte ^ (at * 31 + 7)),
      ),
    'probably encrypted',
  ],
  ['text', (path) => writeFileSync(path, 'hello'), 'not a SQLite file'],
  ['plain SQLite', (path) => alterStore(path, 'DROP TABLE Z_METADATA'), 'not a Core Data store'],
  [
    'plain SQLite in UTF-16',
    (path) => remake(path, "PRAGMA encoding = 'UTF-16'; CREATE TABLE t (a)"),
    'not a Core Data store',
  ],
  ['without tables', (path) => remake(path, 'PRAGMA user_version = 1'), 'It has no tables.'],
  [
    'without tables or a -wal',
    (path) => remake(path, 'PRAGMA journal_mode = WAL'),
    'Copy the store together with its -wal',
  ],
  [
    'a link to itself',
    (path) => {
      rmSync(path);
      symlinkSync(path, path);
    },
    'Too many symbolic links',
  ],
])('a file that is %s fails with one line that names the file once, and the cause', async (_, spoil, cause) => {
  const path = scratchStore();
  spoil(path);
  const { status, stdout, stderr } = await shell(['serve', path, '--port', '0']);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(cause)]);
  expect(stderr.match(/Test\.sqlite/g)).toHaveLength(1);
});

test('among several paths, each that fails is named once', async () => {
  const sound = scratchStore(undefined, 'Sound.sqlite');
  const empty = ['One.sqlite', 'Two.sqlite'].map((name) => writeScratchFile(name, ''));
  const named = async (...paths) => (await shell(['serve', ...paths])).stderr.match(/\w+\.sqlite/g);
  expect(await named(sound, join(scratchFolder(), 'Gone.sqlite'))).toEqual(['Gone.sqlite']);
  expect((await named(...empty)).sort()).toEqual(['One.sqlite', 'Two.sqlite']);
});

test.each([
  [[], 'Name a command'],
  [['browse'], 'Unknown command: browse'],
  [['serve'], 'takes a path, or else --app'],
  [['serve', 'a', '--app', 'b'], 'takes a path, or else --app'],
  [['serve', 'a', '--device', 'b'], 'does not take --device'],
  [['simulators', 'a'], 'takes no path'],
  [['serve', 'a', '--port', '70000'], '--port takes a number'],
  [['serve', 'a', '--json'], 'does not take --json'],
])('the arguments %j get the usage and status 2', async (args, complaint) => {
  const { status, stderr } = await shell(args);
  expect(status).toBe(2);
  expect(stderr).toContain(complaint);
  expect(stderr).toContain('Usage:');
});

test('--help and --version succeed', () => {
  expect(runCli('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('serve PATH') });
  expect(runCli('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { CLI, SAMPLE_STORE } from '../../scripts/paths.ts';
import {
  appFiles,
  filesWithSideStores,
  finderZip,
  PHOTO_TEXT,
  patchHeaders,
  storeWithWal,
  uncheckpointedFile,
  writeFiles,
  writeScratchFile,
} from '../support/containers.ts';
import { contentsOf } from '../support/copies.ts';
import { forThisTest, scratchFolder, start, startServe } from '../support/servers.ts';
import { shell, shellJson } from '../support/shell.ts';
import { serveWithOwnTemporaryFolder } from '../support/temporary-files.ts';

const sample = () => readFileSync(SAMPLE_STORE);
const contextNames = async ({ client }) => (await client.contexts()).map(({ name }) => name);
const withWal = (name) =>
  Object.fromEntries(Object.entries(storeWithWal()).map(([suffix, bytes]) => [name + suffix, bytes]));

test.each([
  ['an .xcappdata', () => writeFiles(join(scratchFolder(), 'My App.xcappdata'), appFiles())],
  ['a zip by Finder', () => writeScratchFile('My App.zip', finderZip('My App.xcappdata', appFiles()))],
  ['a zip with another name', () => writeScratchFile('attachment', zipSync(appFiles()))],
])('%s gives a context for each store, with its -wal and its external files', async (_, make) => {
  const server = await forThisTest(startServe(make()));
  expect(await contextNames(server)).toEqual(['Café #1', 'photos']);
  expect((await server.client.records('Tag')).total).toBe(8);
  const [{ id }] = (await server.client.records('Photo', { ctx: 'photos' })).rows;
  expect(Buffer.from(await server.client.value(id, 'image', { ctx: 'photos' })).toString()).toBe(PHOTO_TEXT);
  expect((await server.client.health()).warnings).toEqual([]);
});

test.each([
  ['a folder', () => writeFiles(scratchFolder(), filesWithSideStores())],
  [
    'a folder that is itself in a dot folder',
    () => writeFiles(join(scratchFolder(), '.old/Caches'), filesWithSideStores()),
  ],
  ['a zip', () => writeScratchFile('App.zip', finderZip('App.xcappdata', filesWithSideStores()))],
])('in %s, the app’s own store is the default, ahead of those in dot folders, Caches and tmp', async (_, make) => {
  const server = await forThisTest(startServe(make()));
  expect(await contextNames(server)).toEqual(['Model', 'tips-store', 'Images', 'Staging']);
  expect((await server.client.records('Tag')).total).toBe(7);
});

test('beside a sound store, one that has no tables and no -wal is named in a warning', async () => {
  const folder = writeFiles(scratchFolder(), { 'New.sqlite': uncheckpointedFile(), 'Old.sqlite': sample() });
  const { client } = await forThisTest(startServe(folder));
  expect((await client.health()).warnings).toEqual([expect.stringMatching(/^New.sqlite was left out.*its -wal/)]);
});

test.each([[['-wal']], [['-shm']], [['', '-shm', '-wal']]])(
  'the paths ending in %j mean the one store',
  async (suffixes) => {
    const path = join(writeFiles(scratchFolder(), withWal('App.sqlite')), 'App.sqlite');
    const server = await forThisTest(
      start([process.execPath, CLI, 'serve', ...suffixes.map((suffix) => path + suffix), '--port', '0']),
    );
    expect(await contextNames(server)).toEqual(['App']);
    expect((await server.client.records('Tag')).total).toBe(8);
  },
);

// Root may write anywhere, so the folder is mounted read-only in a namespace of the server's own.
const canMount = spawnSync('unshare', ['-m', 'true']).status === 0;
test.skipIf(!canMount).each([[['', '-wal', '-shm']], [['', '-wal']]])(
  'a read-only folder with %j opens',
  async (suffixes) => {
    const files = storeWithWal();
    const folder = writeFiles(
      scratchFolder(),
      Object.fromEntries(suffixes.map((suffix) => [`App.sqlite${suffix}`, files[suffix]])),
    );
    const script = 'mount --bind -o ro "$0" "$0" && ! touch "$0/x" 2>/dev/null && exec "$@" "$0"';
    const { client } = await forThisTest(
      start(['unshare', '-m', 'sh', '-c', script, folder, process.execPath, CLI, 'serve', '--port', '0']),
    );
    expect((await client.records('Tag')).total).toBe(8);
  },
);

test('stores of one name are told apart by their folders, and a damaged one is named but stops nothing', async () => {
  const folder = writeFiles(scratchFolder(), {
    'a/Model.sqlite': sample(),
    'b/Model.sqlite': sample(),
    'Cut.sqlite': sample().subarray(0, 9000),
  });
  symlinkSync(folder, join(folder, 'loop'));
  const server = await forThisTest(startServe(folder));
  expect(await contextNames(server)).toEqual(['a/Model.sqlite', 'b/Model.sqlite']);
  expect((await server.client.health()).warnings).toEqual([
    expect.stringMatching(/^Cut.sqlite was left out.*truncated/),
  ]);
});

test('a store that appears in a served folder is added, and the default stays', async () => {
  const folder = writeFiles(scratchFolder(), { 'Model.sqlite': sample() });
  const server = await forThisTest(startServe(folder));
  writeFiles(folder, { 'Added.sqlite': sample() });
  await expect.poll(() => contextNames(server)).toEqual(['Model', 'Added']);
  expect((await server.client.records('Tag', { ctx: 'Added' })).total).toBe(7);
});

test('a link to a store is checked and compared with the -wal beside the real file', async () => {
  const real = join(writeFiles(scratchFolder(), withWal('App.sqlite')), 'App.sqlite');
  const folder = scratchFolder();
  symlinkSync(real, join(folder, 'App.sqlite'));
  expect(await shellJson(['check', folder])).toEqual(await shellJson(['check', real]));
  expect(await shellJson(['diff', real, folder])).toMatchObject({ total: 0, warnings: [] });
});

test('diff does not pass a folder whose second store will not open', async () => {
  const sound = writeFiles(scratchFolder(), { 'A.sqlite': sample(), 'B.sqlite': sample() });
  const cut = writeFiles(scratchFolder(), { 'A.sqlite': sample(), 'B.sqlite': sample().subarray(0, 9000) });
  const failure = { status: 1, stdout: '', stderr: expect.stringMatching(/Cannot read B.*truncated/) };
  for (const flags of [[], ['--ctx', 'B']]) expect(await shell(['diff', sound, cut, ...flags])).toMatchObject(failure);
  expect(await shell(['diff', sound, cut, '--ctx', 'A'])).toMatchObject({ status: 0, stdout: 'Nothing differs.\n' });
});

test('a zip is unpacked only into a temporary folder, which goes when the server stops', async () => {
  const [outside, temporary] = [scratchFolder(), scratchFolder()];
  const zip = writeScratchFile('a.zip', zipSync({ [`../../../../..${outside}/Escaped.sqlite`]: sample() }));
  const server = await forThisTest(start([process.execPath, CLI, 'serve', zip, '--port', '0'], { TMPDIR: temporary }));
  expect(await contextNames(server)).toEqual(['Escaped']);
  expect([existsSync(join(outside, 'Escaped.sqlite')), readdirSync(temporary).length]).toEqual([false, 1]);
  await server.stop();
  expect([server.child.exitCode, readdirSync(temporary)]).toEqual([143, []]);
});

test.each([0, 6] as const)(
  'many external files stay in a zip of level %i until they are read or copied',
  async (level) => {
    const folder = 'AppData/Library/Application Support/.photos_SUPPORT/_EXTERNAL_DATA';
    const more = Array.from({ length: 150 }, (_, at) => [`${folder}/F${at}`, Buffer.from(`file ${at}`)]);
    const zip = writeScratchFile('App.zip', zipSync({ ...appFiles(), ...Object.fromEntries(more) }, { level }));
    const { client, temporaryFiles } = await serveWithOwnTemporaryFolder(zip);
    const ctx = 'photos';
    const [{ id }] = (await client.records('Photo', { ctx })).rows;
    expect(Buffer.from(await client.value(id, 'image', { ctx })).toString()).toBe(PHOTO_TEXT);
    expect(temporaryFiles()).not.toContain('F7');
    expect(String((await contentsOf(await client.copy({ ctx })))['.photos_SUPPORT/_EXTERNAL_DATA/F7'])).toBe('file 7');
    writeFileSync(zip, readFileSync(zip).reverse());
    await expect(client.value(id, 'image', { ctx })).rejects.toThrow('is damaged, or has changed or moved');
  },
);

const zipped = () => Buffer.from(zipSync({ 'App.sqlite': sample() }));
const inDirectory = (change) => {
  const zip = zipped();
  return patchHeaders(zip, 'PK\x01\x02', (at) => change(zip, at));
};

test.each([
  ['an empty folder', () => scratchFolder(), 'no Core Data or SwiftData store'],
  [
    'a -wal alone',
    () => writeScratchFile('App.sqlite-wal', storeWithWal()['-wal']),
    'Its store, App.sqlite, is needed too',
  ],
  [
    'a zip of other things',
    () => writeScratchFile('a.zip', zipSync({ 'a.txt': sample().subarray(9), b: Buffer.of(1) })),
    'no Core Data',
  ],
  [
    'a zip of a store that has no tables and no -wal',
    () => writeScratchFile('a.zip', zipSync({ 'App.sqlite': uncheckpointedFile() })),
    'Copy the store together with its -wal',
  ],
  ['half a zip', () => writeScratchFile('a.zip', zipped().subarray(0, 3000)), 'zip is damaged'],
  [
    'a zip with a wrong checksum',
    () =>
      writeScratchFile(
        'a.zip',
        inDirectory((zip, at) => zip.writeUInt32LE(1, at + 16)),
      ),
    'zip is damaged',
  ],
  [
    'a zip that understates a size',
    () =>
      writeScratchFile(
        'a.zip',
        inDirectory((zip, at) => zip.writeUInt32LE(512, at + 24)),
      ),
    'zip is damaged',
  ],
])('%s fails with one line that names it once, and the cause', async (_, make, cause) => {
  const path = make();
  const { status, stdout, stderr } = await shell(['serve', path, '--port', '0']);
  expect(stderr.split(basename(path))).toHaveLength(2);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(cause)]);
});

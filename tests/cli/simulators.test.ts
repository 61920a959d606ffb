import { readFileSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI } from '../../scripts/paths.ts';
import { writeFiles } from '../support/containers.ts';
import { listenTo } from '../support/listener.ts';
import { forThisTest, runCli, scratchFolder, scratchStore, start } from '../support/servers.ts';
import { shell } from '../support/shell.ts';
import { container, DATA, METADATA, STORE, sample, simulators } from '../support/simulators.ts';
import { ADD_TAG, alterStore } from '../support/store-client.ts';

const serveApp = (home, ...flags) =>
  forThisTest(
    start([process.execPath, CLI, 'serve', '--port', '0', '--app', 'org.example.notes', ...flags], { HOME: home }),
  );

test('simulators lists stores by device and app, with App Groups', () => {
  const { set } = simulators();
  const groups = `${set}/PHONE/data/Containers/Shared/AppGroup`;
  expect(runCli('simulators', '--set', set).stdout.split('\n')).toEqual([
    'Tom & Jo’s iPhone (iOS 18.2, booted)  PHONE',
    '  Notes  org.example.notes',
    `    ${set}/PHONE/${DATA}/D2/${STORE}`,
    `    ${groups}/G1/Shared.store  (App Group group.team.shared)`,
    '  Timer  org.example.timer',
    `    ${groups}/G2/default.store  (App Group group.org.example.timer)`,
    '  group.left.behind',
    `    ${groups}/G3/Old.sqlite  (App Group group.left.behind)`,
    'iPad (iOS 18.2)  PAD',
    '  Notes  org.example.notes',
    `    ${set}/PAD/${DATA}/D1/${STORE}`,
    '',
  ]);
  expect(runCli('simulators', '--set', set, '--all').stdout).toContain('com.apple.reminders');
  expect(JSON.parse(runCli('simulators', '--set', set, '--device', 'ipad', '--json').stdout)).toEqual([
    {
      name: 'iPad',
      udid: 'PAD',
      runtime: 'iOS 18.2',
      booted: false,
      apps: [
        {
          name: 'Notes',
          bundleId: 'org.example.notes',
          stores: [{ name: 'Model', path: `${set}/PAD/${DATA}/D1/${STORE}`, appGroup: null }],
        },
      ],
    },
  ]);
});

test('a store in an App Group is the default, ahead of TipKit’s in the app’s own container', async () => {
  const { home, set } = simulators();
  rmSync(join(set, 'PHONE', DATA, 'D2', STORE));
  writeFiles(join(set, 'PHONE', DATA, 'D2'), { 'Library/Application Support/.tipkit/tips-store.db': sample() });
  const { client } = await serveApp(home);
  expect(await client.contexts()).toMatchObject([{ name: 'Shared', isDefault: true }, { name: 'tips-store' }]);
});

test('with no simulators the listing is empty, and is no error', () => {
  expect(runCli('simulators', '--set', scratchFolder(), '--json')).toMatchObject({ status: 0, stdout: '[]\n' });
  expect(runCli('simulators', '--set', scratchFolder())).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringContaining('No app'),
  });
});

test('--app takes the running simulator, unless --device names another', async () => {
  const { home } = simulators();
  const [phone, pad] = await Promise.all([serveApp(home), serveApp(home, '--device', 'PAD')]);
  expect((await phone.client.health()).app).toMatchObject({ name: 'Notes', device: 'Tom & Jo’s iPhone (iOS 18.2)' });
  expect((await phone.client.contexts()).map(({ name }) => name)).toEqual(['Model', 'Shared']);
  expect((await pad.client.health()).app.device).toBe('iPad (iOS 18.2)');
});

test('--app follows an update that moves the data, and a reinstall that replaces it', async () => {
  const { home, set } = simulators();
  const { client } = await serveApp(home, '--device', 'iPad');
  const [{ app }, listener] = [await client.health(), await listenTo(client)];
  const tagCount = () =>
    client.records('Tag').then(
      ({ total }) => total,
      ({ code }) => code,
    );
  const folder = (name) => join(set, 'PAD', DATA, name);

  renameSync(folder('D1'), folder('D7'));
  expect(await listener.next()).toMatchObject({ type: 'stale', reason: 'replaced' });
  await expect.poll(tagCount).toBe(7);
  expect((await client.contexts())[0].store).toContain('/D7/');

  rmSync(folder('D7'), { recursive: true });
  await expect.poll(tagCount).toBe('unreadable');
  writeFiles(
    set,
    container(`PAD/${DATA}/D8`, 'org.example.notes', STORE, readFileSync(alterStore(scratchStore(), ADD_TAG))),
  );
  await expect.poll(tagCount).toBe(8);
  expect((await client.health()).app).toEqual(app);
});

test('of two containers that a reinstall has left, the newer is served', async () => {
  const { home, set } = simulators();
  writeFiles(set, container(`PAD/${DATA}/D9`, 'org.example.notes'));
  utimesSync(join(set, 'PAD', DATA, 'D9', METADATA), 1, 1);
  const { client } = await serveApp(home, '--device', 'iPad');
  expect((await client.contexts())[0].store).toContain('/D1/');
});

test.each([
  [['--app', 'org.example.absent'], 'No simulator has the app org.example.absent'],
  [['--app', 'org.example.fresh'], 'Run the app once'],
  [['--app', 'org.example.notes', '--device', 'Watch'], 'No simulator has the name or UDID “Watch”'],
])('serve %j fails with one line', async (flags, cause) => {
  const { status, stderr } = await shell(['serve', '--set', simulators().set, ...flags]);
  expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining(cause)]]);
});

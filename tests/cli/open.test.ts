import { chmodSync, existsSync, readFileSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { connect } from '../../lib/client/connect.ts';
import { appPath } from '../../lib/protocol/apps.ts';
import { CLI, SAMPLE_STORE } from '../../scripts/paths.ts';
import { writeFiles } from '../support/containers.ts';
import { OPENER } from '../support/launcher.ts';
import { listenTo } from '../support/listener.ts';
import { rawRequest } from '../support/raw-request.ts';
import { forThisTest, scratchFolder, scratchStore, start, startServe } from '../support/servers.ts';
import { shell } from '../support/shell.ts';
import { app, appId, DATA, device, STORE, simulators, startOpen } from '../support/simulators.ts';
import { ADD_TAG, alterStore } from '../support/store-client.ts';

const [NOTES, PAD_NOTES] = ['PHONE', 'PAD'].map((udid) => appId(udid, 'org.example.notes'));
const bearer = (token) => ({ headers: { Authorization: `Bearer ${token}` } });
const clientOf = ({ url, token }, id) => createClient({ url: url + appPath(id), token, appId: id });
const idsOf = async (client) => (await client.apps()).apps.map(({ id }) => id);

test('the list has each app with a store, the last written first, and follows installs', async () => {
  const { set } = simulators();
  utimesSync(join(set, 'PAD', DATA, 'D1', STORE), 2e9, 2e9);
  const server = await startOpen(set);
  expect(server.line).toMatch(/^CoreDataBrowser: http:\/\/127\.0\.0\.1:\d+\/#token=\w{4}-\w{4}-\w{4}$/);
  await expect.poll(async () => (await server.client.apps()).isSearching).toBe(false);
  const { apps, ...rest } = await server.client.apps();
  expect(rest).toEqual({ set, simulators: 2, isSearching: false, warnings: [] });
  expect(apps[0]).toEqual({
    id: PAD_NOTES,
    name: 'Notes',
    bundleId: 'org.example.notes',
    device: 'iPad (iOS 18.2)',
    booted: false,
    writtenAt: new Date(2e12).toISOString(),
  });
  expect(apps.map(({ name }) => name).sort()).toEqual(['Notes', 'Notes', 'Timer', 'group.left.behind']);

  writeFiles(set, { ...device('WATCH', 'Watch', 1), ...app('WATCH', 'org.example.steps', 'Steps') });
  rmSync(join(set, 'PAD'), { recursive: true });
  await expect.poll(() => idsOf(server.client)).toContain(appId('WATCH', 'org.example.steps'));
  expect(await idsOf(server.client)).not.toContain(PAD_NOTES);
});

test('two apps are served at once, each with its own rows and events, also after a reinstall', async () => {
  const { set } = simulators();
  const server = await startOpen(set);
  const [phone, pad] = [clientOf(server, NOTES), clientOf(server, PAD_NOTES)];
  const [onPhone, onPad] = await Promise.all([listenTo(phone), listenTo(pad)]);
  alterStore(join(set, 'PAD', DATA, 'D1', STORE), ADD_TAG);
  await onPad.nextStale();
  expect([(await phone.records('Tag')).total, (await pad.records('Tag')).total]).toEqual([7, 8]);
  expect(onPhone.events.filter(({ type }) => type === 'stale')).toEqual([]);
  expect((await phone.contexts()).map(({ name }) => name)).toEqual(['Model', 'Shared']);
  await expect(pad.create('Tag', { attrs: {} })).rejects.toMatchObject({ code: 'read_only' });

  renameSync(join(set, 'PAD', DATA, 'D1'), join(set, 'PAD', DATA, 'D7'));
  await expect.poll(async () => (await pad.contexts())[0].store).toContain('/D7/');
});

test('with --write, a write changes only the app in its URL, whichever was last read', async () => {
  const { set } = simulators();
  const server = await startOpen(set, ['--write'], { CDB_HOME: scratchFolder() });
  const [phone, pad] = [clientOf(server, NOTES), clientOf(server, PAD_NOTES)];
  const before = readFileSync(join(set, 'PHONE', DATA, 'D2', STORE));
  await phone.records('Tag');
  await pad.create('Tag', { attrs: { name: 'new' } });
  for (const url of [server.url, `${server.url}/apps/Notes`]) {
    const unclear = createClient({ url, token: server.token });
    await expect(unclear.create('Tag', { attrs: { name: 'lost' } })).rejects.toMatchObject({ kind: 'refused' });
  }
  expect((await pad.records('Tag')).total).toBe(8);
  expect(readFileSync(join(set, 'PHONE', DATA, 'D2', STORE)).equals(before)).toBe(true);
});

test('nothing but the page answers without the code, which is new for each run', async () => {
  const { set } = simulators();
  const [server, other] = await Promise.all([startOpen(set), startOpen(set)]);
  const inApp = ['health', 'entities', 'copy', 'ticket', 'apps'].map((name) => `${appPath(NOTES)}/api/${name}`);
  for (const path of ['/api/health', '/api/apps', `/api/apps/icon?app=${NOTES}`, '/apps/absent/api/health', ...inApp]) {
    for (const options of [{}, bearer(''), bearer(other.token)]) {
      const reply = await rawRequest(server.url, path, options);
      expect([path, reply.status, reply.json().code]).toEqual([path, 401, 'unauthorized']);
    }
  }
  await expect(
    clientOf({ url: server.url, token: other.token }, NOTES).events({ onEvent: expect.fail }),
  ).rejects.toMatchObject({ kind: 'needs-code' });
  expect((await rawRequest(server.url, '/')).status).toBe(200);
  const typed = server.token.toLowerCase().replaceAll('-', '').replaceAll('0', 'o');
  expect((await rawRequest(server.url, '/api/apps', bearer(typed))).status).toBe(200);
  const foreign = { headers: { ...bearer(server.token).headers, Origin: 'http://127.0.0.1:1' } };
  expect((await rawRequest(server.url, '/api/apps', foreign)).json().code).toBe('forbidden_origin');
});

test('a script or a command names an app in the URL, and is told when that is not enough', async () => {
  const { set } = simulators();
  writeFiles(set, app('PAD', 'org.example.cafe', 'Café Finder'));
  const { url, token } = await startOpen(set);
  const at = (path) => `${url}${path}#token=${token}`;
  for (const path of ['/apps/org.example.cafe', '/apps/cafe\u0301 finder', '/?app=Caf%C3%A9+Finder&entity=Tag']) {
    expect((await connect(at(path))).url).toBe(url + appPath(appId('PAD', 'org.example.cafe')));
  }
  await expect(connect(at('/apps/Notes'))).rejects.toThrow(new RegExp(`(?=.*${NOTES})(?=.*${PAD_NOTES})`));
  await expect(connect(at('/apps/Absent'))).rejects.toThrow('No simulator has an app Absent');
  await expect(connect(at(appPath(appId('PHONE', 'org.example.fresh'))))).rejects.toThrow('Run the app once');
  expect((await rawRequest(url, '/apps/%E0/api/health', bearer(token))).status).toBe(400);

  const [named, unnamed] = await Promise.all(
    ['/apps/Timer', '/'].map((path) => shell(['query', at(path), 'Tag', '--count'])),
  );
  expect(named).toMatchObject({ status: 0, stdout: '7\n' });
  expect(unnamed).toMatchObject({ status: 2, stderr: expect.stringContaining(`${url}/apps/APP#token=CODE`) });
});

test('an app or a path is shown first, and the browser is sent to the printed URL', async () => {
  const { set, home } = simulators();
  writeFiles(home, { [OPENER]: '#!/bin/sh\necho "$1" > "$0.url"\n' });
  chmodSync(join(home, OPENER), 0o755);
  const [ofApp, ofPath] = await Promise.all([
    forThisTest(
      start([process.execPath, CLI, 'open', 'notes', '--port', '0'], { HOME: home, PATH: join(home, 'bin') }),
    ),
    startOpen(set, [SAMPLE_STORE]),
  ]);
  const record = join(home, `${OPENER}.url`);
  await expect
    .poll(() => existsSync(record) && readFileSync(record, 'utf8'))
    .toBe(`${ofApp.url}#token=${ofApp.token}\n`);
  expect((await ofApp.client.health()).app.id).toBe(NOTES);
  expect((await fetch(ofApp.url)).url).toBe(`http://127.0.0.1:${ofApp.port}/?app=${NOTES}`);

  expect((await ofPath.client.records('Book')).total).toBe(20);
  await expect.poll(() => idsOf(ofPath.client)).toContain(NOTES);
  expect((await ofPath.client.apps()).apps[0]).toMatchObject({ name: 'Library', device: 'Store file' });
});

test.each([
  [['Absent'], 1, 'No simulator has the app Absent'],
  [['./absent.sqlite'], 1, 'no such file'],
  [['My', 'App'], 2, 'in quotes'],
  [['--device', 'iPad'], 2, 'only with an app'],
])('open %j fails before it serves', async (args, status, cause) => {
  expect(await shell(['open', '--set', simulators().set, '--no-browser', '--port', '0', ...args])).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

test('--app takes a name, unless apps with different ids have it', async () => {
  const { set } = simulators();
  writeFiles(set, app('PAD', 'org.example.timer.beta', 'Timer'));
  const count = (...flags) => shell(['query', 'Tag', '--count', '--set', set, '--app', ...flags]);
  const [notes, both, one] = await Promise.all([count('notes'), count('Timer'), count('Timer', '--device', 'iPad')]);
  expect([notes.stdout, one.stdout]).toEqual(['7\n', '7\n']);
  expect(both).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('org.example.timer, org.example.timer.beta'),
  });
});

describe('serve’s pairing code', () => {
  test('is not needed to read, and stays off the line that programs read', async () => {
    const server = await forThisTest(startServe());
    expect(server.output()).toBe(`CoreDataBrowser: ${server.url}`);
    await expect.poll(server.errorOutput).toContain('#token=');
    const paired = await connect(server.errorOutput());
    expect([(await server.client.health()).paired, (await paired.health()).paired]).toEqual([false, true]);
    const mistaken = createClient({ url: server.url, token: 'WRONG' });
    expect((await mistaken.records('Tag')).total).toBe(7);
  });

  test('is in the printed URL with --write, where no write passes without it', async () => {
    const path = scratchStore();
    const before = readFileSync(path);
    const command = [process.execPath, CLI, 'serve', path, '--write', '--port', '0'];
    const server = await forThisTest(start(command, { CDB_HOME: scratchFolder() }));
    expect((await server.client.health()).paired).toBe(true);
    for (const token of [undefined, '0000-0000-0000']) {
      const client = createClient({ url: server.url, token });
      const [{ id }] = (await client.records('Tag')).rows;
      await expect(client.create('Tag', { attrs: { name: 'new' } })).rejects.toMatchObject({ kind: 'needs-code' });
      await expect(client.update(id, { attrs: { name: 'new' } })).rejects.toMatchObject({ kind: 'needs-code' });
      await expect(client.delete(id)).rejects.toMatchObject({ kind: 'needs-code' });
    }
    expect(readFileSync(path).equals(before)).toBe(true);
  });
});

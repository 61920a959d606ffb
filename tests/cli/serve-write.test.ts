import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { appPath } from '../../lib/protocol/apps.ts';
import { CLI } from '../../scripts/paths.ts';
import { select } from '../support/check.ts';
import { writeFiles } from '../support/containers.ts';
import { eventually } from '../support/eventually.ts';
import { forThisTest, scratchFolder, scratchStore, start, startServe } from '../support/servers.ts';
import { app, appId, DATA, device, STORE, startOpen } from '../support/simulators.ts';
import { openAsApp } from '../support/store-client.ts';
import { tabWithRows, workspaceFor } from '../support/workspace.ts';
import { standInXcrun } from '../support/xcrun.ts';

const NOTES = 'org.example.notes';

const serveToWrite = (path) =>
  forThisTest(start([process.execPath, CLI, 'serve', path, '--write', '--port', '0'], { CDB_HOME: scratchFolder() }));
const tags = (count, requestId?) => ({
  requestId,
  rows: Array.from({ length: count }, (_, at) => ({ create: 'Tag', attrs: { name: `new ${at}` } })),
});
const countNew = async (client) => (await client.records('Tag', { search: 'new ', limit: 1 })).total;

test('a write needs --write and the code, and only the first takes a snapshot', async () => {
  const path = scratchStore();
  const bytes = readFileSync(path);
  const [reading, writing] = await Promise.all([forThisTest(startServe(path)), serveToWrite(path)]);
  await expect(reading.client.batch(tags(1))).rejects.toMatchObject({ code: 'read_only' });
  await expect(createClient({ url: writing.url }).batch(tags(1))).rejects.toMatchObject({ name: 'NeedsCodeError' });
  expect(await writing.client.batch(tags(1), { dryRun: true })).toMatchObject({ ok: true, created: 1 });
  expect(readFileSync(path).equals(bytes)).toBe(true);

  const events = [];
  const listening = new AbortController();
  const stream = writing.client.events({ signal: listening.signal, onEvent: (event) => events.push(event) });
  await eventually(() => events.length > 0);
  expect((await writing.client.batch(tags(1))).snapshot).toMatch(/\w/);
  expect((await writing.client.batch(tags(2))).snapshot).toBeUndefined();
  expect(await Promise.all([writing, reading].map(({ client }) => countNew(client)))).toEqual([3, 3]);
  await eventually(() => JSON.stringify(events).includes('new 0'));
  listening.abort();
  await stream;
});

test('while a program has the store open, a dry run works and a write waits for another try', async () => {
  const path = scratchStore();
  // First, since its change of journal mode would fail during a new server's first queries.
  const holder = openAsApp(path);
  const { client } = await serveToWrite(path);
  expect((await client.batch(tags(1), { dryRun: true })).ok).toBe(true);
  const refusal = { status: 423, code: 'store_in_use', quits: undefined };
  await expect(client.batch(tags(1, 'one'), { quitApp: true })).rejects.toMatchObject(refusal);
  expect(await countNew(client)).toBe(0);
  holder.close();
  expect((await client.batch(tags(1, 'one'))).created).toBe(1);
});

async function runningApp(habits = {}) {
  const set = writeFiles(scratchFolder(), { ...device('PHONE', 'iPhone 16', 3), ...app('PHONE', NOTES, 'Notes') });
  const xcrun = standInXcrun();
  xcrun.setApp(habits);
  const pid = xcrun.launch(set, 'PHONE', NOTES);
  const server = await startOpen(set, ['--write'], { ...xcrun.env, CDB_HOME: scratchFolder() });
  const client = createClient({ url: server.url + appPath(appId('PHONE', NOTES)), token: server.token });
  return { server, client, xcrun, pid, path: `${set}/PHONE/${DATA}/D-${NOTES}/${STORE}` };
}

test('the app is quit only on request, and what it saves while quitting is a conflict', async () => {
  const { client, xcrun, pid } = await runningApp({ sqlOnQuit: "UPDATE ZTAG SET ZNAME = 'theirs' WHERE Z_PK = 1" });
  const workspace = await workspaceFor(client);
  const { editor, writer } = workspace;
  const draft = await editor.edit((await tabWithRows(workspace, 'Tag')).rows.at(0).id);
  draft.type(draft.fields[0], { text: 'mine' });

  async function save(mayQuit) {
    const saving = editor.save(draft, () => Promise.reject(new Error('Nothing should be asked')));
    const question = await eventually(() => writer.quitQuestion.value);
    expect(question.appName).toBe('Notes');
    question.answer(mayQuit);
    return saving;
  }

  expect(await save(false)).toBeUndefined();
  expect([draft.error.value, draft.hasChanges.value]).toEqual([expect.stringContaining('nothing was changed'), true]);
  expect([xcrun.calls(), xcrun.pidOf('PHONE', NOTES)]).toEqual([[], pid]);

  xcrun.setApp({});
  expect(await save(true)).toBeUndefined();
  expect([...draft.conflicts.value]).toEqual([['name', 'theirs']]);
  draft.settle('name', 'mine');
  expect(await save(true)).toBe(draft.id);
  expect((await client.object(draft.id)).attrs.name).toBe('mine');
  expect(writer.newSnapshot.value).toMatch(/\w/);
  expect([undefined, pid]).not.toContain(xcrun.pidOf('PHONE', NOTES));
});

test('a write whose client hangs up is finished, and is not made again', async () => {
  const { server, client, xcrun } = await runningApp();
  const batch = tags(500, 'once');
  const [hangingUp, release] = [new AbortController(), xcrun.hold()];
  const sending = fetch(`${client.url}/api/batch?quitApp=true`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${server.token}`, 'Content-Type': 'application/json' },
    body: JSON.stringify(batch),
    signal: hangingUp.signal,
  });
  const reading = client.records('Tag', { signal: hangingUp.signal }).catch(() => {});
  await eventually(() => xcrun.calls().length > 0);
  hangingUp.abort();
  await Promise.all([expect(sending).rejects.toThrow(), reading]);
  release();
  expect(await client.batch(batch)).toMatchObject({ repeated: true, created: 500 });
  expect(await countNew(client)).toBe(500);
});

test('a repeat from before the server started is refused, however long it waits for its turn', async () => {
  const firstSent = Date.now();
  const { client, xcrun } = await runningApp();
  const release = xcrun.hold();
  const ahead = client.batch(tags(1), { quitApp: true });
  await eventually(() => xcrun.calls().length > 0);
  const sentMsAgo = Date.now() - firstSent + 1000;
  const repeating = client.batch(tags(2, 'earlier'), { quitApp: true, sentMsAgo }).catch((error) => error);
  // Counted back from the end of this wait, it would seem to have been first sent to this server.
  await setTimeout(sentMsAgo);
  release();
  await ahead;
  expect(await repeating).toMatchObject({ code: 'conflict', message: expect.stringContaining('restarted') });
  expect(await countNew(client)).toBe(1);
});

test('a server that is stopped in the middle still saves, and launches the app again', async () => {
  const { server, client, xcrun, pid, path } = await runningApp();
  const release = xcrun.hold();
  const writing = client.batch(tags(500), { quitApp: true }).catch((error) => error);
  await eventually(() => xcrun.calls().length > 0);
  await server.stop();
  release();
  await writing;
  await eventually(() => ![undefined, pid].includes(xcrun.pidOf('PHONE', NOTES)));
  expect(select(path, "SELECT count(*) AS count FROM ZTAG WHERE ZNAME LIKE 'new %'")[0].count).toBe(500);
});

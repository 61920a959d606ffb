import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { appFiles, finderZip, writeScratchFile } from '../support/containers.ts';
import { eventually } from '../support/eventually.ts';
import { mockServer, sendJson } from '../support/mock-server.ts';
import { scratchFolder } from '../support/servers.ts';
import { killOutright, shell, startShell, workerOf } from '../support/shell.ts';

const zip = () => writeScratchFile('App.zip', finderZip('App', appFiles()));

/** `watch` of a zip, which keeps what it unpacked and two copies in the temporary folder. */
async function watchingZip() {
  const folder = scratchFolder();
  const watch = startShell(['watch', zip()], { env: { TMPDIR: folder } });
  await eventually(() => watch.stderr().includes('Watching'));
  expect(readdirSync(folder)).not.toEqual([]);
  return { watch, folder };
}

test.each([
  ['model'],
  ['query', 'Book'],
  ['get', 'Book/p1'],
  ['find', 'text'],
  ['values', 'Book', 'title'],
  ['watch'],
  ['diff', SAMPLE_STORE],
  ['check'],
  ['migration', SAMPLE_STORE],
  ['import', 'Book', SAMPLE_STORE.replace('.output/sample/Library.sqlite', 'package.json')],
])('Ctrl-C ends %s of an app that does not answer', async (command, ...rest) => {
  const { url, requests } = await mockServer(() => {});
  const { child, ended } = startShell([command, url, ...rest]);
  await eventually(() => requests.length > 0);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 130, stdout: '', stderr: '' });
});

test('serve and mcp exit with the signal’s status, and remove what they unpacked', async () => {
  const folder = scratchFolder();
  const serve = startShell(['serve', zip(), '--port', '0'], { env: { TMPDIR: folder } });
  const mcp = startShell(['mcp']);
  mcp.child.stdin.write('{"jsonrpc":"2.0","id":1,"method":"ping"}\n');
  await eventually(() => serve.stdout() && mcp.stdout());
  serve.child.kill('SIGINT');
  mcp.child.kill('SIGTERM');
  expect([(await serve.ended).status, (await mcp.ended).status, readdirSync(folder)]).toEqual([130, 143, []]);
});

test('a command that cannot hear, as in a long query, still ends and leaves nothing', async () => {
  const { watch, folder } = await watchingZip();
  process.kill(workerOf(watch), 'SIGSTOP');
  watch.child.kill('SIGINT');
  expect([(await watch.ended).status, readdirSync(folder)]).toEqual([130, []]);
});

test('kill -9 of the command ends its work too', async () => {
  const { watch, folder } = await watchingZip();
  watch.child.kill('SIGKILL');
  await watch.ended;
  expect(readdirSync(folder)).toEqual([]);
});

test('the next run removes the copies of a killed one, and nothing of a running one or of others', async () => {
  const { watch, folder } = await watchingZip();
  const env = { TMPDIR: folder };
  mkdirSync(join(folder, 'coredata-browser-notes'));
  const before = readdirSync(folder);
  await startShell(['model', SAMPLE_STORE], { env }).ended;
  expect(readdirSync(folder)).toEqual(before);
  await killOutright(watch);
  expect(readdirSync(folder)).toEqual(before);
  await startShell(['model', SAMPLE_STORE], { env }).ended;
  expect(readdirSync(folder)).toEqual(['coredata-browser-notes']);
});

test('a TMPDIR that does not exist is named', async () => {
  const folder = join(scratchFolder(), 'gone');
  for (const args of [
    ['model', zip()],
    ['serve', SAMPLE_STORE, '--port', '0'],
    ['diff', zip(), zip()],
  ]) {
    const { status, stderr } = await startShell(args, { env: { TMPDIR: folder } }).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining(`${folder}, which TMPDIR names: there is no such`)]);
  }
});

test('an option that is given twice with two values is refused', async () => {
  const twice = async (...args) => (await shell(args)).stderr.split('\n')[0];
  expect(await twice('diff', '--app', 'a', '--app', 'b')).toContain('--app is given twice, as “a” and “b”');
  expect(await twice('query', SAMPLE_STORE, 'Book', '--where', 'price < 9', '--where', 'copies > 1')).toContain(
    '--where is given twice',
  );
  expect(await twice('query', SAMPLE_STORE, 'Book', '--limit', '1', '--limit', '1')).toBe('');
});

test('watch into a pipe that nobody reads drops events, and says how many', async () => {
  const EVENTS = 400;
  const server = createServer((_, response) =>
    sendJson(response, 200, { ok: true, readOnly: true, capabilities: ['read', 'events'] }),
  );
  const sockets = new WebSocketServer({ server });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const watch = startShell(['watch', `http://127.0.0.1:${server.address().port}`, '--json']);
  watch.child.stdout.pause();
  const [socket] = await once(sockets, 'connection');
  const change = { kind: 'insert', id: 'x-coredata://S/Note/p1', entity: 'Note', after: { text: 'x'.repeat(50_000) } };
  const send = (seq) =>
    socket.send(
      JSON.stringify({ type: 'changes', seq, saved: true, timestamp: '2026-01-01T00:00:00Z', changes: [change] }),
    );
  for (let seq = 1; seq <= EVENTS; seq++) send(seq);
  socket.ping();
  await once(socket, 'pong');
  watch.child.stdout.resume();
  await eventually(() => watch.stdout().includes('"dropped"'));
  send(EVENTS + 1);
  await eventually(() => watch.stdout().includes(`"seq":${EVENTS + 1}`) && watch.stdout().endsWith('\n'));
  const events = watch.events();
  const kept = events.length - 2;
  expect(kept).toBeLessThan(EVENTS / 2);
  expect(events.at(-2)).toEqual({
    type: 'stale',
    seq: kept + 1,
    reason: 'dropped',
    dropped: { events: EVENTS - kept, changes: EVENTS - kept },
  });
});

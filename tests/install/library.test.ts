import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, SAMPLE_STORE } from '../../scripts/paths.ts';
import { writeFiles } from '../support/containers.ts';
import { startMcp } from '../support/mcp.ts';
import { forThisTest, scratchFolder, scratchStore, startServe } from '../support/servers.ts';
import { startShell } from '../support/shell.ts';
import { ADD_TAG, openAsApp } from '../support/store-client.ts';
import { expectTarballInstalls } from './installing.ts';
import { bareMachine, NPM, run } from './machine.ts';

const MANUAL = readFileSync(join(ROOT, 'docs/scripting.md'), 'utf8');
const [FIRST_SCRIPT] = MANUAL.match(/(?<=```js\n)[^`]*(`[^`\n]*`[^`]*)*(?=```)/);

const USE_OF_EVERYTHING = `
import { ClientError, connect, createClient, parseAddress, parsePredicate, PredicateError, RefusedError, scopeOf } from 'coredata-browser/client';
import type { Client, Entity, Page, ServerEvent, Value } from 'coredata-browser/client';
import { openStore } from 'coredata-browser/store';

export async function use(): Promise<[Value | undefined, number | undefined]> {
  const store = await openStore('Model.sqlite');
  const clients: Client[] = [store, createClient({ url: 'http://127.0.0.1:8080' }), await connect('8080')];
  const model: Entity[] = await store.entities({ abstract: true });
  const filter = parsePredicate('copies > 1', scopeOf(model, 'Book'));
  const page: Page = await store.records('Book', { filter, sort: 'title', order: 'desc', links: ['author'] });
  await clients[1]?.events({ onEvent: (event: ServerEvent) => event.type === 'changes' && event.changes[0]?.kind });
  await store.update('id', { attrs: { copies: 1n } }).catch((error) => error instanceof RefusedError && error.status);
  [ClientError, PredicateError].map(({ name }) => name);
  // @ts-expect-error
  await store.records('Book', { order: 'up' });
  // @ts-expect-error
  await store.related('id');
  // @ts-expect-error
  page.rows[0]?.title;
  store.close();
  return [page.rows[0]?.attrs.title, parseAddress('8080').port];
}`;

const EVENTS_AND_ERRORS = `
import { createClient, RefusedError } from 'coredata-browser/client';
import { openStore } from 'coredata-browser/store';

const [url, path] = process.argv.slice(2);
const store = await openStore(path);
await Promise.all([createClient({ url }), store].map(async (client) => {
  const error = await client.records('Nope').catch((thrown) => thrown);
  const stop = new AbortController();
  await client.events({ signal: stop.signal, onEvent({ type }) {
    // A slow machine leaves time for a heartbeat.
    if (type !== 'pong') console.log(type, error instanceof RefusedError);
    if (type === 'stale') stop.abort();
  } });
}));
store.close();`;

function projectWith(tarball, env) {
  const project = writeFiles(scratchFolder(), { 'package.json': '{"type": "module"}' });
  run(project, env, 'npm', 'install', '--ignore-scripts', tarball);
  return project;
}

test('on Node 20 the documented command installs a tarball, and a project imports it, runs it and checks its types', async () => {
  const env = bareMachine(NPM[11]);
  const node = join(env.PATH, 'node');
  const project = writeFiles(projectWith(await expectTarballInstalls(env), env), {
    'first.js': FIRST_SCRIPT,
    'events.js': EVENTS_AND_ERRORS,
    'typed.ts': USE_OF_EVERYTHING,
  });

  const path = scratchStore();
  const app = openAsApp(path);
  app.exec(ADD_TAG);
  const server = await forThisTest(startServe(path));
  expect(run(project, env, node, 'first.js', server.line)).toMatch(/^\d+ books cost less than 10\n\S/);

  const script = startShell([server.url, path], { command: [node, join(project, 'events.js')] });
  await expect.poll(script.stdout, { timeout: 20_000 }).toBe('hello true\nhello true\n');
  app.exec(ADD_TAG);
  expect(await script.ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/(stale true\n){2}$/),
    stderr: '',
  });

  for (const [module, resolution] of [
    ['nodenext', 'nodenext'],
    ['esnext', 'bundler'],
  ]) {
    const flags = ['--strict', '--noEmit', '--target', 'es2022', '--module', module, '--moduleResolution', resolution];
    const { status, stdout } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), [...flags, 'typed.ts'], {
      cwd: project,
      encoding: 'utf8',
    });
    expect([stdout, status]).toEqual(['', 0]);
  }

  const command = [node, join(project, 'node_modules/.bin/coredata-browser')];
  const { call } = await startMcp([SAMPLE_STORE], {}, command);
  expect((await call('query', { entity: 'Tag' })).total).toBe(7);
  const watch = startShell(['watch', server.url, '--json'], { command });
  await expect.poll(watch.stdout, { timeout: 20_000 }).toContain('hello');
  expect(run(project, env, ...command, 'query', path, 'Book', '--search', 'solaris')).toContain('Stanisław Lem');
});

// Each of these installs every development dependency again.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/containers.ts';
import { forThisTest, scratchFolder, start } from '../support/servers.ts';
import { expectGitInstalls, expectItServes } from './installing.ts';
import { bareMachine, NPM, repository, run } from './machine.ts';

test('with ignore-scripts=true on Node 20, a new checkout starts, and reaches its tests', async () => {
  // As on a Mac, the shell is bash, which becomes the script and so lets npm's signals reach it.
  const settings = ['ignore-scripts=true', 'allow-scripts=another-package', 'script-shell=bash'];
  const checkout = writeFiles(repository(), { '.npmrc': settings.join('\n') });
  const env = bareMachine(NPM[11]);
  const npm = [join(env.PATH, 'npm'), '--prefix', checkout];
  const noBrowsers = { CHROME_PATH: '/nonexistent', FIREFOX_PATH: '/nonexistent' };
  const server = await forThisTest(start([...npm, 'start', '--', '--port', '0'], { ...env, ...noBrowsers }));
  expect((await server.client.records('Book')).total).toBe(20);
  await server.stop();
  await expect.poll(() => server.client.health().catch(({ kind }) => kind), { timeout: 20_000 }).toBe('unreachable');

  const { status, stderr } = spawnSync(npm[0], [...npm.slice(1), 'test', '--', 'nothing'], { env, encoding: 'utf8' });
  expect([status, stderr]).toEqual([2, expect.stringContaining('There is no suite “nothing”')]);
});

test('on a Node that is new enough, a new checkout fetches no other', () => {
  const checkout = repository();
  const env = bareMachine(NPM[12]);
  const { status, stderr } = spawnSync('npm', ['test', '--', 'nothing'], { cwd: checkout, env, encoding: 'utf8' });
  expect([status, stderr]).toEqual([2, expect.stringContaining('There is no suite “nothing”')]);
  expect(existsSync(join(checkout, 'node_modules/node/package.json'))).toBe(true);
  expect(existsSync(join(checkout, 'node_modules/node/bin/node'))).toBe(false);
});

test('with no compiler, the documented command installs from a git URL', async () => {
  await expectGitInstalls(bareMachine(NPM[11]));
});

test('it installs from a git URL into a project', async () => {
  const env = bareMachine(NPM[11]);
  const project = scratchFolder();
  run(project, env, 'npm', 'install', '--prefix', project, `git+file://${repository()}`);
  await expectItServes(join(project, 'node_modules/.bin/coredata-browser'), env);
});

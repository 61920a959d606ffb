import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/paths.ts';
import { findExecutable } from '../../scripts/tools/executables.ts';
import { appFiles, writeScratchFile } from '../support/containers.ts';
import { listenTo } from '../support/listener.ts';
import { forThisTest, scratchFolder, start } from '../support/servers.ts';

const NPM_FLAGS = ['--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'];
// npm passes its settings for this checkout on to scripts, and a user's shell has none of them.
const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_)|npm_config_(local_prefix|allow_scripts)$|INIT_CWD$|NODE(_ENV)?$)/.test(name),
  ),
);

const run = (cwd, env, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim();

function findNode20() {
  const own = process.env.npm_node_execpath;
  if (own && run(ROOT, USER_ENV, own, '--version').startsWith('v20.')) return own;
  const folder = scratchFolder();
  const platform = `${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
  run(folder, USER_ENV, 'npm', 'install', '--prefix', folder, `node-${platform}@20`, ...NPM_FLAGS);
  return join(folder, `node_modules/node-${platform}/bin/node`);
}

/** A machine with Node 20, npm, git and a shell, and so with no compiler, make or Python. */
function bareMachine() {
  const bin = scratchFolder();
  symlinkSync(findNode20(), join(bin, 'node'));
  for (const name of ['npm', 'git', 'sh', 'bash', 'env', 'dirname', 'basename', 'sed', 'uname'])
    symlinkSync(findExecutable(name), join(bin, name));
  const env = { ...USER_ENV, PATH: bin };
  expect(run(bin, env, 'node', '--version')).toMatch(/^v20\./);
  return env;
}

/** A repository of the files as they are now, so that uncommitted work is checked too. */
function repository() {
  const folder = scratchFolder();
  const git = (cwd, ...args) => run(cwd, USER_ENV, 'git', ...args);
  const files = git(ROOT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((each) => each && existsSync(join(ROOT, each))))
    cpSync(join(ROOT, file), join(folder, file));
  git(folder, 'init', '--quiet');
  git(folder, 'add', '--all');
  git(
    folder,
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@localhost',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '--quiet',
    '--message',
    'Test',
  );
  return folder;
}

function packed() {
  const folder = scratchFolder();
  run(ROOT, USER_ENV, 'npm', 'pack', '--pack-destination', folder, ...NPM_FLAGS);
  return join(folder, readdirSync(folder)[0]);
}

test.each([
  ['npm pack, globally', () => [packed(), '--global'], 'bin'],
  ['a git URL, into a project', () => [`git+file://${repository()}`], 'node_modules/.bin'],
  ['a git URL, globally', () => [`git+file://${repository()}`, '--global'], 'bin'],
])('installed from %s on Node 20 with no compiler, it serves a store and its page', async (_, source, bin) => {
  const [env, prefix] = [bareMachine(), join(scratchFolder(), 'elsewhere')];
  mkdirSync(prefix);
  run(prefix, env, 'npm', 'install', ...source(), '--prefix', prefix, ...NPM_FLAGS);

  const zip = writeScratchFile('App.zip', zipSync(appFiles()));
  const { client, url } = await forThisTest(
    start([join(prefix, bin, 'coredata-browser'), 'serve', zip, '--port', '0'], env),
  );
  expect((await client.records('Tag', { sort: 'name', search: 'E' })).rows.map(({ summary }) => summary)).toContain(
    'new',
  );
  expect((await listenTo(client)).hello.type).toBe('hello');
  expect(await (await fetch(url)).text()).toContain('/lab.js');
  expect(await (await fetch(`${url}/lab.js`)).text()).toContain('Core Data Browser');
});

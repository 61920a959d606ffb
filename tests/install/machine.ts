import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../../scripts/paths.ts';
import { findExecutable } from '../../scripts/tools/executables.ts';
import { scratchFolder } from '../support/servers.ts';

export const NPM = { 10: '10.9.11', 11: '11.19.1', 12: '12.2.3' };

// npm passes its settings for this checkout on to scripts, and a user's shell has none of them.
const CHECKOUT_SETTING = /^(npm_(?!config_)|npm_config_(local_prefix|allow_scripts)$|INIT_CWD$|NODE(_ENV)?$)/;
export const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).map(([name, value]) => [name, CHECKOUT_SETTING.test(name) ? undefined : value]),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_loglevel: 'error',
};

export const run = (cwd, env, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim();

function findNode20() {
  const own = process.env.npm_node_execpath;
  if (own && run(ROOT, USER_ENV, own, '--version').startsWith('v20.')) return own;
  const folder = scratchFolder();
  const platform = `${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
  run(folder, USER_ENV, 'npm', 'install', '--prefix', folder, `node-${platform}@20`);
  return join(folder, `node_modules/node-${platform}/bin/node`);
}

function findNpm(version) {
  const folder = scratchFolder();
  run(folder, USER_ENV, 'npm', 'install', '--prefix', folder, `npm@${version}`);
  return join(folder, 'node_modules/npm/bin/npm-cli.js');
}

/** The environment of a machine with that npm, the oldest Node that it and we run on, git and a shell, but no compiler. */
export function bareMachine(npmVersion) {
  const bin = scratchFolder();
  const takesNode20 = Number.parseInt(npmVersion, 10) < 12;
  symlinkSync(takesNode20 ? findNode20() : process.execPath, join(bin, 'node'));
  symlinkSync(findNpm(npmVersion), join(bin, 'npm'));
  for (const name of ['git', 'sh', 'bash', 'env', 'dirname', 'basename', 'sed', 'uname'])
    symlinkSync(findExecutable(name), join(bin, name));
  const env = { ...USER_ENV, PATH: bin };
  expect(run(bin, env, 'node', '--version').startsWith('v20.')).toBe(takesNode20);
  expect(run(bin, env, 'npm', '--version')).toBe(npmVersion);
  return env;
}

const git = (cwd, ...args) => run(cwd, USER_ENV, 'git', ...args);

/** The files as they are now, so that uncommitted work is checked too. */
function copyOfCheckout() {
  const folder = scratchFolder();
  const files = git(ROOT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((each) => each && existsSync(join(ROOT, each))))
    cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

export function repository() {
  const folder = copyOfCheckout();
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

/** With this checkout's dependencies, since installing them again is slow. */
export function installedCheckout() {
  const checkout = copyOfCheckout();
  symlinkSync(join(ROOT, 'node_modules'), join(checkout, 'node_modules'));
  return checkout;
}

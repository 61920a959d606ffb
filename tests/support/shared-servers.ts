// The three processes of `serve` take longer to start than most tests do to run, so a worker's tests share servers.
import assert from 'node:assert';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { eventually } from './eventually.ts';
import { isRelease } from './release.ts';
import {
  forThisTest,
  isScratchFolder,
  newSampleStore,
  scratchFolder,
  startDemo,
  startServe,
  swiftPrefix,
} from './servers.ts';
import { startServeIn } from './temporary-files.ts';

const endings = [];

/** Vitest ends a worker with this signal, so no handler of `exit` runs. */
function atWorkersEnd(end) {
  if (endings.length === 0)
    process.once('SIGTERM', () => {
      for (const each of endings) each();
      process.kill(process.pid, 'SIGTERM');
    });
  endings.unshift(end);
}

/** It ends with the worker, and so has no `stop`. */
async function forThisWorker(starting) {
  const { child, stop, ...server } = await starting;
  atWorkersEnd(() => child.kill());
  return { ...server, pid: child.pid };
}

function whenFirstAsked(startOne) {
  let starting: ReturnType<typeof forThisWorker> | undefined;
  return () => {
    starting ??= forThisWorker(startOne());
    return starting;
  };
}

/** Nothing can change the sample through these. */
export const sampleServer = whenFirstAsked(async () => {
  const server = await startServe();
  // Without a listener that stays, each test that listens would start the server's copier anew.
  server.client.events({ onEvent() {} }).catch(() => {});
  return server;
});
export const sampleDemo = whenFirstAsked(startDemo);

/** Both servers, each on the sample dataset. */
export const SERVERS = [
  { name: 'serve', isAvailable: true, shared: sampleServer },
  { name: 'Swift demo', isAvailable: swiftPrefix !== undefined, shared: sampleDemo },
];

/** What the server keeps goes into `home`, since it may outlive the test file's own. */
function startServeAtHome(home, path, flags) {
  const temporary = join(home, 'tmp');
  mkdirSync(temporary);
  return startServeIn(temporary, path, { flags, env: { CDB_HOME: home } });
}

/** One that the last test has yet to close would hear of the new store, and share what it hears with the next. */
const hasListeners = ({ pid }) => spawnSync('pgrep', ['-P', String(pid), '-f', 'copier.js']).status === 0;

/** By the name of their store's file, and their flags. */
const lendable = new Map();

function newLendable() {
  const home = mkdtempSync(join(tmpdir(), 'cdb-lent-'));
  atWorkersEnd(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));
  return { home, isLent: false, server: undefined };
}

/**
 * `serve` on a store in a scratch folder, until the test ends. That folder replaces the last test's, as in a
 * reinstall, and `path` still leads to it. For a release, the server is a new one.
 */
export async function borrowServe(path, flags = []) {
  assert(isScratchFolder(dirname(path)), `${path} would be moved.`);
  const key = [basename(path), ...flags].join();
  if (isRelease || lendable.get(key)?.isLent) return forThisTest(startServeAtHome(scratchFolder(), path, flags));
  if (!lendable.has(key)) lendable.set(key, newLendable());
  const kept = Object.assign(lendable.get(key), { isLent: true });
  onTestFinished(() => {
    kept.isLent = false;
  });
  if (kept.server) await eventually(() => !hasListeners(kept.server));
  const folder = join(kept.home, 'stores');
  // The old store goes only now, so that the new one cannot have its inode.
  rmSync(folder, { recursive: true, force: true });
  renameSync(dirname(path), folder);
  symlinkSync(folder, dirname(path));
  kept.server ??= await forThisWorker(startServeAtHome(kept.home, join(folder, basename(path)), flags));
  return kept.server;
}

/** `serve --write` on a new sample. Its `source` is the store's path. */
export const borrowServeWriting = () => borrowServe(newSampleStore(), ['--write']);

import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { onTestFinished } from 'vitest';
import { formatAddress, parseAddress } from '../../lib/client/address.ts';
import { createClient } from '../../lib/client/client.ts';
import { CLI, SAMPLE_STORE } from '../../scripts/paths.ts';
import { writeStore } from '../../scripts/sample/write-store.ts';
import { startServer } from '../../scripts/tools/server-process.ts';
import { DEMO, findSwiftPrefix } from '../../scripts/tools/swift.ts';

export const swiftPrefix = findSwiftPrefix();

export async function start(command, env?) {
  const server = await startServer(command, env);
  const address = parseAddress(server.line);
  const url = formatAddress(address);
  return {
    ...server,
    url,
    port: address.port,
    token: address.token,
    client: createClient({ url, token: address.token }),
  };
}

/** Its `source` is the store's path. */
export async function startServe(path = SAMPLE_STORE, port = 0, { flags = [], env = {} } = {}) {
  const server = await start([process.execPath, CLI, 'serve', path, ...flags, '--port', String(port)], env);
  return { ...server, source: path };
}

export const startDemo = (flags = [], port = 0, executable = DEMO) =>
  start([...swiftPrefix, executable, '--port', String(port), ...flags]);

const SCRATCH_PREFIX = join(tmpdir(), 'cdb-test-');

export const isScratchFolder = (path) => path.startsWith(SCRATCH_PREFIX) && dirname(path) === tmpdir();

/** Removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(SCRATCH_PREFIX);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Stopped when the test ends. */
export async function forThisTest(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

export function scratchStore(dataset?, name = 'Test.sqlite') {
  const path = join(scratchFolder(), name);
  if (dataset) writeStore(path, dataset);
  else writeFileSync(path, readFileSync(SAMPLE_STORE));
  return path;
}

/** The sample, with a UUID of its own. */
export function newSampleStore() {
  const path = scratchStore(undefined, 'Library.sqlite');
  const database = new DatabaseSync(path);
  database.exec(`UPDATE Z_METADATA SET Z_UUID = '${randomUUID().toUpperCase()}'`);
  database.close();
  return path;
}

export const startServeWriting = (path = newSampleStore()) => startServe(path, 0, { flags: ['--write'] });

/** Runs the command line to its end. */
export const runCli = (...args) => spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', timeout: 20_000 });

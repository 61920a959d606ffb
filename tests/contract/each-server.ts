import { mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { forThisTest, newSampleStore, SERVERS, startServeWriting, swiftPrefix } from '../support/servers.ts';

/** Declares the same tests for both servers. `server` is filled in before they run. */
export function describeEachServer(title, declare) {
  for (const { name, isAvailable, shared } of SERVERS) {
    describe.skipIf(!isAvailable)(`${title} (${name})`, () => {
      const server = {
        name,
        /** Keys differ between servers, so objects are found by their summary. */
        async row(entity, summary) {
          const { rows } = await server.client.records(entity, { limit: 500 });
          const row = rows.find((candidate) => candidate.summary === summary);
          if (!row) throw new Error(`No ${entity} is called ${summary}`);
          return row;
        },
        record: async (entity, summary) => server.client.object((await server.row(entity, summary)).id),
      };
      beforeAll(async () => void Object.assign(server, await shared()));
      declare(server);
    });
  }
}

export async function startWritableAgent() {
  const demo = await forThisTest(startDrivenDemo(['--write']));
  return { ...demo, source: demo.url };
}

/**
 * Gives a function that gives `serve --write` on a new sample. Its three processes take longer to start than most
 * tests do to run, so a block of tests shares them, and the store is replaced as by a reinstall.
 */
export function sharedServeWriting() {
  let [folder, server, isLent] = [undefined, undefined, false];
  afterAll(async () => {
    await server?.stop();
    if (folder) rmSync(folder, { recursive: true, force: true });
  });
  return async () => {
    if (isLent) return forThisTest(startServeWriting());
    isLent = true;
    onTestFinished(() => {
      isLent = false;
    });
    folder ??= mkdtempSync(join(tmpdir(), 'cdb-test-'));
    // The new file is made first, so that it cannot get the old one's inode.
    const sample = newSampleStore();
    rmSync(folder, { recursive: true });
    renameSync(dirname(sample), folder);
    server ??= await startServeWriting(join(folder, basename(sample)));
    return server;
  };
}

/** Declares the same tests for both servers that write. `start` gives one with new data, until the test ends. */
export function describeEachWriter(title, declare) {
  describe(`${title} (serve --write)`, () => declare(sharedServeWriting(), { isAgent: false }));
  describe.skipIf(!swiftPrefix)(`${title} (Swift demo)`, () => declare(startWritableAgent, { isAgent: true }));
}

export const summaries = (list) => list.map(({ summary }) => summary);

export const refusal = (status, code, mention = '') => ({
  kind: 'refused',
  status,
  code,
  message: expect.stringContaining(mention),
});

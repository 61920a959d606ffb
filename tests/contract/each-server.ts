import { beforeAll, describe, expect } from 'vitest';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { forThisTest, swiftPrefix } from '../support/servers.ts';
import { borrowServeWriting, SERVERS } from '../support/shared-servers.ts';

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

/** Declares the same tests for both servers that write. `start` gives one with new data, until the test ends. */
export function describeEachWriter(title, declare) {
  describe(`${title} (serve --write)`, () => declare(borrowServeWriting, { isAgent: false }));
  describe.skipIf(!swiftPrefix)(`${title} (Swift demo)`, () => declare(startWritableAgent, { isAgent: true }));
}

export const summaries = (list) => list.map(({ summary }) => summary);

export const refusal = (status, code, mention = '') => ({
  kind: 'refused',
  status,
  code,
  message: expect.stringContaining(mention),
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { DatabaseSync } from '@photostructure/sqlite';
import * as fc from 'fast-check';
import { expect } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { loadSqlite } from '../../lib/hosts/worker/wasm-database.ts';
import { checkStore } from '../../lib/store/check/check-store.ts';
import { createStoreRoutes } from '../../lib/store/http/routes.ts';
import { openStore } from '../../lib/store/store.ts';
import { StoreError } from '../../lib/store/store-error.ts';
import { scratchFolder } from './servers.ts';
import { clientForStore } from './store-client.ts';

const place = fc.noBias(fc.nat(2 ** 30));
const edits = (maxLength) => fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength, size: 'max' });
const NO_FILES = { names: () => [], size: () => undefined, read: () => undefined };
const openInWasm = await loadSqlite();

/** Gives a function that makes a changed copy. Most of a small store is unused, so only bytes in use are changed. */
function mutatorOf(bytes) {
  const used = [];
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== 0) used.push(at);
  return (changes) => {
    const copy = new Uint8Array(bytes);
    for (const [choice, value] of changes) copy[used[choice % used.length]] = value;
    return copy;
  };
}

/** Reads a little of everything. Gives whether the store opened; any failure but a clear one fails the test. */
async function browse(client) {
  const clearly = (request) =>
    request.catch((error) => {
      expect(error, error.message).toMatchObject({ kind: 'refused', code: expect.not.stringMatching(/^internal$/) });
    });
  await client.health();
  await clearly(client.history());
  const entities = await clearly(client.entities({ abstract: true }));
  for (const { name, relationships } of entities ?? []) {
    const links = relationships.map((each) => each.name);
    const page = await clearly(client.records(name, { limit: 3, links }));
    await clearly(client.records(name, { limit: 1, search: 'e' }));
    if (page?.rows[0]) await clearly(client.object(page.rows[0].id));
  }
  return entities !== undefined;
}

async function browseInWasm(bytes) {
  const read = (into, offset) => {
    const part = bytes.subarray(offset, offset + into.length);
    into.set(part);
    return part.length;
  };
  try {
    const database = openInWasm({ size: bytes.length, read }, undefined);
    const store = openStore(database, NO_FILES);
    const { total, parts } = checkStore(store, { cloudKit: true }).size;
    expect(parts.reduce((sum, part) => sum + part.bytes, 0)).toBe(total);
    const source = { name: 'Test', location: 'Test', lacksWal: false, read: (work) => work(store) };
    const { fetch } = createStoreRoutes([source], { app: { id: 'test', name: 'Test', device: 'Test' } });
    return await browse(createClient({ url: 'http://127.0.0.1', fetch })).finally(database.close);
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    return false;
  }
}

/** Changes bytes of the file, and browses it with both builds of SQLite. Gives how many opened in both. */
export async function checkMutatedStores(path, { seed, numRuns }) {
  const [mutated, folder] = [mutatorOf(readFileSync(path)), scratchFolder()];
  let [runs, opened] = [0, 0];
  const property = fc.asyncProperty(edits(10), async (changes) => {
    const [bytes, copy] = [mutated(changes), join(folder, `${++runs}.sqlite`)];
    writeFileSync(copy, bytes);
    const outcomes = [await browse(clientForStore(copy)), await browseInWasm(bytes)];
    opened += Number(outcomes.every(Boolean));
  });
  await fc.assert(property, { seed, numRuns, endOnFailure: true });
  return opened;
}

/** Changes bytes of the archived model, inside its compression. Gives how many of them were still decoded. */
export async function checkMutatedModels(path, { seed, numRuns }) {
  const database = new DatabaseSync(path);
  const mutated = mutatorOf(inflateRawSync(database.prepare('SELECT Z_CONTENT FROM Z_MODELCACHE').get().Z_CONTENT));
  let decoded = 0;
  const property = fc.asyncProperty(edits(6), async (changes) => {
    database.prepare('UPDATE Z_MODELCACHE SET Z_CONTENT = ?').run(deflateRawSync(mutated(changes), { level: 1 }));
    const client = clientForStore(path);
    expect(await browse(client)).toBe(true);
    decoded += Number(!(await client.entities({ abstract: true }))[0].inferred);
  });
  await fc.assert(property, { seed, numRuns, endOnFailure: true }).finally(() => database.close());
  return decoded;
}

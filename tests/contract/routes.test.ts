import { describe, expect, test } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { APP_ROUTES } from '../../lib/protocol/apps.ts';
import { parseJson } from '../../lib/protocol/json.ts';
import { LOG_ROUTES } from '../../lib/protocol/log.ts';
import { ROUTES } from '../../lib/protocol/routes.ts';
import { SNAPSHOT_ROUTES } from '../../lib/protocol/snapshots.ts';
import { contentsOf } from '../support/copies.ts';
import { storeWithHistory } from '../support/datasets.ts';
import { listenTo } from '../support/listener.ts';
import { swiftPrefix } from '../support/servers.ts';
import { borrowServe, borrowServeWriting, sampleServer } from '../support/shared-servers.ts';
import { startWritableAgent, summaries } from './each-server.ts';

const textOf = (bytes) => Buffer.from(bytes).toString();
const tagNames = async (client) => summaries((await client.records('Tag')).rows);

/** One for each route. It runs on every server that offers the route, and has to call it. */
const EXAMPLES = {
  async health({ client }) {
    expect((await client.health()).protocol).toBe(2);
  },
  async contexts({ client }) {
    expect((await client.contexts())[0]).toMatchObject({ name: 'Library', isDefault: true });
  },
  async entities({ client }) {
    expect(await client.entities({ abstract: true })).toContainEqual(
      expect.objectContaining({ name: 'Contributor', count: 11 }),
    );
  },
  async definition({ client }) {
    expect((await client.definition('Loan')).uniquenessConstraints).toEqual([['book', 'dueAt']]);
  },
  async records({ client }) {
    const { rows } = await client.records('Book', { search: 'solaris', links: ['author'] });
    expect(rows).toMatchObject([{ summary: 'Solaris', links: { author: { summary: 'Stanisław Lem' } } }]);
  },
  async csv({ client }) {
    const { bytes, ...progress } = await client.csv('Tag', { search: 'unused' });
    expect(textOf(bytes)).toMatch(/^"Key","name","books","Store UUID"\r\n"p\d","unused",0,"[\dA-F-]{36}"\r\n$/);
    expect(progress).toEqual({ done: 1, total: 1 });
  },
  async jsonRows({ client }) {
    const { bytes, ...progress } = await client.jsonRows('Tag', { search: 'unused' });
    expect(JSON.parse(textOf(bytes).slice(1))).toMatchObject({ entity: 'Tag', attrs: { name: 'unused' } });
    expect(progress).toEqual({ done: 1, total: 1 });
  },
  async sum({ client }) {
    const sum = await client.sum('Book', 'reviews.@count', { rows: ['0-1'] });
    expect(sum).toEqual({ sum: '39', numbers: 2, nil: 0, others: 0, total: 20 });
  },
  async copy({ client }) {
    const contents = await contentsOf(await client.copy());
    expect(contents['Library.sqlite'].subarray(0, 15).toString()).toBe('SQLite format 3');
  },
  async stack({ client }) {
    await expect(client.stack('none')).rejects.toMatchObject({ status: 404, code: 'not_found' });
  },
  async values({ client }) {
    const { values } = await client.values('Author', 'country', { limit: 1 });
    expect(values).toEqual([{ value: 'England', count: 3 }]);
  },
  async object({ client, solaris }) {
    expect((await client.object(solaris, { preview: 3 })).attrs.title).toBe('Sol');
  },
  async exportObject({ client, solaris }) {
    expect(parseJson(textOf(await client.exportObject(solaris))).attrs.title).toBe('Solaris');
  },
  async related({ client, solaris }) {
    expect(summaries((await client.related(solaris, 'author')).rows)).toEqual(['Stanisław Lem']);
  },
  async value({ client, solaris }) {
    expect(textOf(await client.value(solaris, 'title'))).toBe('Solaris');
  },
  async pending({ client }) {
    expect(await client.pending()).toMatchObject({ total: 0, changes: [] });
  },
  async history({ client }) {
    expect((await client.history({ limit: 1 })).transactions).toMatchObject([{ id: 30, author: 'importer' }]);
  },
  async ticket({ client }) {
    expect((await client.ticket()).ticket).toMatch(/^[\da-f-]{36}$/);
  },
  async events({ client }) {
    expect((await listenTo(client)).hello).toMatchObject({ type: 'hello', launchId: expect.any(String) });
  },
  async update({ client, solaris }) {
    expect((await client.update(solaris, { attrs: { copies: 77 } })).attrs.copies).toBe(77);
  },
  async create({ client }) {
    await client.create('Tag', { attrs: { name: 'made' } });
    expect(await tagNames(client)).toContain('made');
  },
  async relate({ client, solaris, tag }) {
    await client.relate(tag, 'books', { add: [solaris] });
    expect(summaries((await client.related(tag, 'books')).rows)).toEqual(['Solaris']);
  },
  async restoreRelationships({ client, solaris, tag }) {
    const { before, after } = await client.relate(tag, 'books', { add: [solaris] });
    await client.restoreRelationships({ expect: after, set: before });
    expect((await client.related(tag, 'books')).total).toBe(0);
  },
  async delete({ client, tag }) {
    await client.delete(tag);
    expect(await tagNames(client)).not.toContain('unused');
  },
  async deleteObjects({ client, tag }) {
    await client.deleteAll([tag]);
    expect(await tagNames(client)).not.toContain('unused');
  },
  async batch({ client, solaris }) {
    const { rows } = await client.batch({
      rows: [{ create: 'Tag', attrs: { name: 'made' }, links: { books: [solaris] } }],
    });
    expect(summaries((await client.related(rows[0].id, 'books')).rows)).toEqual(['Solaris']);
  },
};

function serveFor(name) {
  if (name === 'history') return borrowServe(storeWithHistory());
  return ROUTES[name].method === 'GET' ? sampleServer() : borrowServeWriting();
}

const startFor = (name) => Promise.all([serveFor(name), ...(swiftPrefix ? [startWritableAgent()] : [])]);

/** Runs the example, and gives the requests that it made. */
async function requestsOf(example, server) {
  const requests = [];
  const idOf = (entity, search) => server.client.records(entity, { search }).then(({ rows }) => rows[0].id, String);
  const client = createClient({
    url: server.url,
    token: server.token,
    fetch(request) {
      requests.push(`${request.method} ${new URL(request.url).pathname}`);
      return fetch(request);
    },
    openSocket(url, protocols) {
      requests.push(`GET ${new URL(url).pathname}`);
      return new WebSocket(url, protocols);
    },
  });
  await example({ client, solaris: await idOf('Book', 'Solaris'), tag: await idOf('Tag', 'unused') });
  return requests;
}

// These are the store server's alone, and tests/cli has their examples.
const LOCAL_ROUTES = { ...APP_ROUTES, ...LOG_ROUTES, ...SNAPSHOT_ROUTES };
const SHARED_ROUTES = Object.entries(ROUTES).filter(([name]) => !(name in LOCAL_ROUTES));

describe.each(SHARED_ROUTES)('the route %s', (name, { method, path, capability = 'read' }) => {
  test('has an example', () => expect(Object.keys(EXAMPLES)).toContain(name));

  test('gives what its example expects, on each server that offers it', async ({ skip }) => {
    const offering = [];
    for (const server of await startFor(name)) {
      if ((await server.client.health()).capabilities.includes(capability)) offering.push(server);
    }
    if (offering.length === 0 && !swiftPrefix) skip();
    expect(offering).not.toEqual([]);
    const pattern = new RegExp(`^${method} ${path.replace(/\{\w+\}/g, '[^/]+')}$`);
    for (const server of offering) {
      expect(await requestsOf(EXAMPLES[name], server)).toContainEqual(expect.stringMatching(pattern));
    }
  });
});

import { text } from 'node:stream/consumers';
import { parseJson, stringifyJson } from '../../lib/protocol/json.ts';
import { mockServer, sendJson } from './mock-server.ts';

/** Stands between the panel and a server. `intercept` gets the request's URL, a function that passes it on, and its method and body. */
export function proxyTo(server, intercept, headers = {}) {
  return mockServer(async (request, response) => {
    response.setHeaders(new Headers(headers));
    const url = new URL(request.url, server.url);
    const sent = await text(request);
    const forward = async () => {
      const reply = await fetch(url, { method: request.method, body: sent || undefined });
      const bytes = Buffer.from(await reply.arrayBuffer());
      return {
        status: reply.status,
        body: reply.headers.get('Content-Type').includes('json') ? parseJson(String(bytes)) : bytes,
      };
    };
    const { status, body } = await intercept(url, forward, { method: request.method, sent }).catch(() => ({
      status: 502,
      body: 'The server is gone',
    }));
    if (Buffer.isBuffer(body)) response.writeHead(status).end(body);
    else sendJson(response, status, stringifyJson(body));
  });
}

const only = (object, ...names) =>
  Object.fromEntries(names.filter((name) => object[name] != null).map((name) => [name, object[name]]));

const BASE_REPLIES = {
  '/api/health': (body) => ({ ...only(body, 'ok', 'store'), readOnly: false, capabilities: ['read', 'write'] }),
  '/api/contexts': (body) => body,
  '/api/entities': (body) =>
    body.map((entity) => ({
      ...only(entity, 'name', 'count'),
      attributes: entity.attributes.map((each) => ({
        ...only(each, 'name', 'type', 'optional'),
        searchable: each.searchable && each.type === 'String',
      })),
      relationships: entity.relationships.map((each) => only(each, 'name', 'destination', 'toMany')),
    })),
  '/api/entities/:name': (body) => ({ ...body, rows: body.rows.map((row) => only(row, 'id', 'summary', 'attrs')) }),
  '/api/object': (body) => only(body, 'ok', 'id', 'entity', 'attrs', 'relationships'),
  '/api/object/export': (body) => body,
};

/** Its JSON encoder fails on these. A Decimal is text to it, and may be NaN. */
async function holdsNonFinite(server, ctx, { entity, attrs, rows = [{ attrs }] }) {
  const { attributes = [] } = (await server.client.entities({ ctx })).find(({ name }) => name === entity) ?? {};
  const names = attributes.filter(({ type }) => type === 'Double' || type === 'Float').map(({ name }) => name);
  return rows.some((row) => names.some((name) => typeof row.attrs[name] === 'string'));
}

/**
 * A server with only what tawk/CoreDataBrowser has: its routes, parameters and fields. It allows every origin but has
 * no route for a preflight, and it saves an infinite number and then cannot give that record.
 */
export function baseServerOver(server) {
  async function answer(url, forward, { method }) {
    const reduce = BASE_REPLIES[url.pathname.replace(/^(\/api\/entities\/).+/, '$1:name')];
    if (!reduce || method === 'OPTIONS') return { status: 404, body: { error: 'Not found' } };
    url.search = url.search.replaceAll('+', '%2B');
    for (const ignored of ['abstract', 'preview', 'links', 'filter', 'dryRun']) url.searchParams.delete(ignored);
    if (url.searchParams.has('search') && !url.searchParams.has('searchAttr'))
      return { status: 400, body: { error: 'searchAttr is needed' } };
    const { status, body } = await forward();
    if (status !== 200) return { status, body: only(body, 'error') };
    if (body.entity && (await holdsNonFinite(server, url.searchParams.get('ctx') ?? undefined, body)))
      return { status: 500, body: { error: 'encode failed' } };
    return { status, body: reduce(body) };
  }

  return proxyTo(server, answer, { 'Access-Control-Allow-Origin': '*' });
}

import { text } from 'node:stream/consumers';
import { parseJson, stringifyJson } from '../../lib/protocol/json.ts';
import { mockServer, sendJson } from './mock-server.ts';

/** Stands between the panel and a server. `intercept` gets the request's URL, a function that passes it on, and its method and body. */
export function proxyTo(server, intercept) {
  return mockServer(async (request, response) => {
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
      attributes: entity.attributes.map((each) => only(each, 'name', 'type', 'optional', 'searchable')),
      relationships: entity.relationships.map((each) => only(each, 'name', 'destination', 'toMany')),
    })),
  '/api/entities/:name': (body) => ({ ...body, rows: body.rows.map((row) => only(row, 'id', 'summary', 'attrs')) }),
  '/api/object': (body) => only(body, 'ok', 'id', 'entity', 'attrs', 'relationships'),
  '/api/object/export': (body) => body,
};

/** A server with only what tawk/CoreDataBrowser has: its routes, parameters and fields, and no CORS. */
export function baseServerOver(server) {
  return proxyTo(server, async (url, forward) => {
    const reduce = BASE_REPLIES[url.pathname.replace(/^(\/api\/entities\/).+/, '$1:name')];
    if (!reduce) return { status: 404, body: { error: 'Not found' } };
    url.search = url.search.replaceAll('+', '%2B');
    for (const ignored of ['abstract', 'preview', 'links', 'filter', 'dryRun']) url.searchParams.delete(ignored);
    if (url.searchParams.has('search') && !url.searchParams.has('searchAttr'))
      return { status: 400, body: { error: 'searchAttr is needed' } };
    const { status, body } = await forward();
    return { status, body: status === 200 ? reduce(body) : only(body, 'error') };
  });
}

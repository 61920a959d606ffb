import { type Context, Hono } from 'hono';
import { parseObjectId, shortId } from '../../protocol/object-id.ts';
import { listEntities } from '../replies/entities.ts';
import { describeHealth, type ServerFacts } from '../replies/health.ts';
import { listHistory } from '../replies/history.ts';
import { listRelated, readObject } from '../replies/objects.ts';
import { listRecords } from '../replies/records.ts';
import { readValueBytes } from '../replies/value-bytes.ts';
import { RequestError } from '../request-error.ts';
import type { Store } from '../store.ts';
import type { StoreSource } from '../store-source.ts';
import { Parameters } from './parameters.ts';
import { attachment, bytesResponse, errorResponse, jsonResponse } from './responses.ts';

function downloadName(id: string): string {
  return `${parseObjectId(id)?.entity}-${shortId(id)}`;
}

/** The protocol's reading routes. The first source is the default context. */
export function createStoreRoutes(sources: StoreSource[], facts: ServerFacts): Hono {
  const [main] = sources;
  const routes = new Hono();

  function reading(reply: (store: Store, parameters: Parameters, context: Context) => Response) {
    return (context: Context) => {
      const parameters = new Parameters(context.req.url);
      return parameters.context(sources).read((store) => reply(store, parameters, context));
    };
  }

  routes.get('/api/health', () => jsonResponse(describeHealth(sources, facts)));
  routes.get('/api/contexts', () =>
    jsonResponse(sources.map((source) => ({ name: source.name, store: source.location, isDefault: source === main }))),
  );
  routes.get(
    '/api/entities',
    reading((store, parameters) => jsonResponse(listEntities(store, parameters.optional('abstract') === 'true'))),
  );
  routes.get(
    '/api/entities/:name',
    reading((store, parameters, { req }) =>
      jsonResponse(listRecords(store, req.param('name') ?? '', parameters.records)),
    ),
  );
  routes.get(
    '/api/object',
    reading((store, parameters) => jsonResponse(readObject(store, parameters.required('id'), parameters.preview))),
  );
  routes.get(
    '/api/object/export',
    reading((store, parameters) => {
      const record = readObject(store, parameters.required('id'), undefined);
      return jsonResponse(record, { headers: attachment(`${downloadName(record.id)}.json`) });
    }),
  );
  routes.get(
    '/api/object/related',
    reading((store, parameters) =>
      jsonResponse(listRelated(store, parameters.required('id'), parameters.required('name'), parameters.related)),
    ),
  );
  routes.get(
    '/api/object/value',
    reading((store, parameters) => {
      const [id, name] = [parameters.required('id'), parameters.required('attr')];
      return bytesResponse(readValueBytes(store, id, name), `${downloadName(id)}-${name}`);
    }),
  );
  routes.get(
    '/api/history',
    reading((store, parameters) => jsonResponse(listHistory(store, parameters.history))),
  );
  routes.on(['POST', 'PUT', 'PATCH', 'DELETE'], '*', () => {
    throw new RequestError('read_only', 'A store file is never written. Edit through the agent in your app.');
  });
  routes.all('*', ({ req }) => {
    throw new RequestError('unknown_route', `Unknown route: ${req.path}`);
  });
  routes.onError(errorResponse);
  return routes;
}

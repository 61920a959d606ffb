import { type Context, Hono } from 'hono';
import { parseObjectId, shortId } from '../../protocol/object-id.ts';
import { type Capability, type Health, PROTOCOL_VERSION } from '../../protocol/server.ts';
import { listEntities } from '../replies/entities.ts';
import { listRelated, readObject } from '../replies/objects.ts';
import { listRecords } from '../replies/records.ts';
import { readValueBytes } from '../replies/value-bytes.ts';
import { RequestError } from '../request-error.ts';
import type { Store } from '../store.ts';
import { Parameters } from './parameters.ts';
import { attachment, bytesResponse, errorResponse, jsonResponse } from './responses.ts';

const CAPABILITIES: Capability[] = ['read', 'related', 'value', 'preview', 'searchAll', 'abstract', 'filter', 'links'];

/** A store file, which the protocol presents as one context. */
export interface StoreSource {
  /** The context's name. */
  readonly name: string;
  /** The file's URL. */
  readonly location: string;
  /** Stays the same for as long as users would call it the same store. */
  readonly id: string;
  warnings(): string[];
  /** Runs `work` on one consistent view of the file as it is now. */
  read<Result>(work: (store: Store) => Result): Result;
}

function downloadName(id: string): string {
  return `${parseObjectId(id)?.entity}-${shortId(id)}`;
}

/** The protocol's reading routes. The first source is the default context. */
export function createStoreRoutes(sources: [StoreSource, ...StoreSource[]]): Hono {
  const [main] = sources;
  const routes = new Hono();

  function reading(reply: (store: Store, parameters: Parameters, context: Context) => Response) {
    return (context: Context) => {
      const parameters = new Parameters(context.req.url);
      const name = parameters.optional('ctx');
      const source = name === undefined ? main : sources.find((candidate) => candidate.name === name);
      if (!source) throw new RequestError('unknown_context', `Unknown context: ${name}`);
      return source.read((store) => reply(store, parameters, context));
    };
  }

  routes.get('/api/health', () => {
    const health: Health = {
      ok: true,
      store: main.location,
      readOnly: true,
      capabilities: CAPABILITIES,
      protocol: PROTOCOL_VERSION,
      app: { id: main.id, name: main.name, device: 'Store file' },
      warnings: sources.flatMap((source) => source.warnings()),
    };
    return jsonResponse(health);
  });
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
  routes.on(['POST', 'PUT', 'PATCH', 'DELETE'], '*', () => {
    throw new RequestError('read_only', 'A store file is never written. Edit through the agent in your app.');
  });
  routes.all('*', ({ req }) => {
    throw new RequestError('unknown_route', `Unknown route: ${req.path}`);
  });
  routes.onError(errorResponse);
  return routes;
}

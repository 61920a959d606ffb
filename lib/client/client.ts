import type * as v from 'valibot';
import { type ChangeList, ChangeListSchema, type History, HistorySchema } from '../protocol/changes.ts';
import type { Filter } from '../protocol/filter/tree.ts';
import { stringifyJson } from '../protocol/json.ts';
import { EntitiesSchema, type Entity } from '../protocol/model.ts';
import { type Page, PageSchema, type RecordDetail, RecordDetailSchema, type SortOrder } from '../protocol/records.ts';
import { type Context, ContextsSchema, type Health } from '../protocol/server.ts';
import { OtherAppError } from './errors/other-app-error.ts';
import { type EventOptions, streamEvents } from './events.ts';
import { getHealth, identify } from './identify.ts';
import { type Call, type Query, requestBytes, requestJson } from './transport.ts';
import { createWritingClient, type WritingClient } from './writing.ts';

export interface ClientOptions {
  /** The server's origin, such as `http://192.168.1.42:8080`. */
  url: string;
  /** The pairing code. Default: none. */
  token?: string | undefined;
  /** When set, requests (and the code) go only to a server that names this app. Default: any app. */
  appId?: string | undefined;
  /** Default: 15,000, which outlasts the agent's own wait for a busy context. */
  timeoutMs?: number;
  /** Default: the global `fetch`. */
  fetch?: typeof fetch;
}

export interface RequestOptions {
  signal?: AbortSignal | undefined;
}

export interface ContextOptions extends RequestOptions {
  /** A context's name. Default: the server's first. */
  ctx?: string | undefined;
}

export interface ObjectOptions extends ContextOptions {
  /** Cuts strings to this many characters. Default: whole strings. */
  preview?: number | undefined;
}

export interface PageOptions extends ObjectOptions {
  /** Default: 100. */
  limit?: number | undefined;
  /** Default: 0. */
  offset?: number | undefined;
}

export interface RecordsOptions extends PageOptions {
  /** An attribute's name. Default: the order of the objects' keys. */
  sort?: string | undefined;
  /** Default: `asc`. */
  order?: SortOrder | undefined;
  search?: string | undefined;
  /** Default: every string attribute. */
  searchAttr?: string | undefined;
  /** Default: none. */
  filter?: Filter | undefined;
  /** Relationships whose target or count each row should carry. Default: none. */
  links?: string[] | undefined;
}

/** Every method rejects with a `ClientError`, or with the signal's reason once aborted. */
export interface Client extends WritingClient {
  readonly url: string;
  health(options?: RequestOptions): Promise<Health>;
  contexts(options?: RequestOptions): Promise<Context[]>;
  entities(options?: ContextOptions & { abstract?: boolean }): Promise<Entity[]>;
  records(entity: string, options?: RecordsOptions): Promise<Page>;
  object(id: string, options?: ObjectOptions): Promise<RecordDetail>;
  related(id: string, name: string, options?: PageOptions): Promise<Page>;
  /** The record as a JSON file, exactly as the server wrote it. */
  exportObject(id: string, options?: ContextOptions): Promise<Uint8Array<ArrayBuffer>>;
  value(id: string, attr: string, options?: ContextOptions): Promise<Uint8Array<ArrayBuffer>>;
  /** The context's unsaved inserts, updates and deletes. */
  pending(options?: Omit<PageOptions, 'preview'>): Promise<ChangeList>;
  /** Newest first. `before` is a transaction's id. */
  history(options?: ContextOptions & { limit?: number; before?: number | undefined }): Promise<History>;
  /** Resolves when the stream ends. It rejects only if the app is not there to begin with. */
  events(options: EventOptions): Promise<void>;
}

// Shorter than any app takes to quit and another to launch on its port.
const IDENTITY_LIFETIME_MS = 250;
// Downloads and writes can carry megabytes over Wi-Fi.
const TRANSFER_TIMEOUT_FACTOR = 8;

export function createClient({ url, token, appId, timeoutMs = 15_000, fetch }: ClientOptions): Client {
  const transferTimeoutMs = timeoutMs * TRANSFER_TIMEOUT_FACTOR;
  let identifiedAt = Number.NEGATIVE_INFINITY;

  async function prepare(signal: AbortSignal | undefined): Promise<Omit<Call, 'path'>> {
    const call = { url, timeoutMs, fetch, signal };
    const age = Date.now() - identifiedAt;
    if (appId !== undefined && (age < 0 || age > IDENTITY_LIFETIME_MS)) {
      if ((await identify(call)).appId !== appId) throw new OtherAppError(url);
      identifiedAt = Date.now();
    }
    return { ...call, token };
  }

  async function json<Schema extends v.GenericSchema>(
    schema: Schema,
    path: string,
    { signal, ...options }: RequestOptions = {},
    query: Query = {},
  ): Promise<v.InferOutput<Schema>> {
    return requestJson(schema, { ...(await prepare(signal)), path, query: { ...options, ...query } });
  }

  async function download(path: string, { signal, ctx }: ContextOptions = {}, query: Query = {}) {
    const call = await prepare(signal);
    return requestBytes({ ...call, path, query: { ctx, ...query }, timeoutMs: transferTimeoutMs });
  }

  return {
    ...createWritingClient(async (schema, request) =>
      requestJson(schema, { ...(await prepare(undefined)), ...request, timeoutMs: transferTimeoutMs }),
    ),
    url,
    health: async (options) => getHealth(await prepare(options?.signal)),
    contexts: (options) => json(ContextsSchema, '/api/contexts', options),
    entities: (options) => json(EntitiesSchema, '/api/entities', options),
    records: (entity, { filter, links, ...options } = {}) =>
      json(PageSchema, `/api/entities/${encodeURIComponent(entity)}`, options, {
        filter: filter && stringifyJson(filter),
        links: links?.join(','),
      }),
    object: (id, options) => json(RecordDetailSchema, '/api/object', options, { id }),
    related: (id, name, options) => json(PageSchema, '/api/object/related', options, { id, name }),
    exportObject: (id, options) => download('/api/object/export', options, { id }),
    value: (id, attr, options) => download('/api/object/value', options, { id, attr }),
    pending: (options) => json(ChangeListSchema, '/api/pending', options),
    history: (options) => json(HistorySchema, '/api/history', options),
    async events(options) {
      await prepare(options.signal);
      await streamEvents(url, token, options);
    },
  };
}

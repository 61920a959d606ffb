import type * as v from 'valibot';
import { type RecordDetail, RecordDetailSchema } from '../protocol/records.ts';
import {
  type Creation,
  type DeletePreview,
  DeletePreviewSchema,
  DoneSchema,
  type MembersChange,
  type Related,
  RelatedSchema,
  type Restoration,
  type Update,
  type Updated,
  UpdatedSchema,
} from '../protocol/writing.ts';
import type { Call } from './transport.ts';

/** A write takes no abort signal: abandoning it would not stop it, only hide how it ended. */
export interface WriteOptions {
  /** A context's name. Default: the server's first. */
  ctx?: string | undefined;
}

/** `update` and `delete` need the capability `write`; the rest, and `expect`, need `edit`. */
export interface WritingClient {
  update(id: string, update: Update, options?: WriteOptions): Promise<Updated>;
  delete(id: string, options?: WriteOptions): Promise<unknown>;
  create(entity: string, creation: Creation, options?: WriteOptions): Promise<RecordDetail>;
  relate(id: string, name: string, change: MembersChange, options?: WriteOptions): Promise<Related>;
  restoreRelationships(restoration: Restoration, options?: WriteOptions): Promise<unknown>;
  previewDelete(ids: string[], options?: WriteOptions): Promise<DeletePreview>;
  deleteAll(ids: string[], options?: WriteOptions): Promise<unknown>;
}

type Send = <Schema extends v.GenericSchema>(
  schema: Schema,
  request: Pick<Call, 'method' | 'path' | 'query' | 'body'>,
) => Promise<v.InferOutput<Schema>>;

export function createWritingClient(send: Send): WritingClient {
  return {
    update: (id, body, options) =>
      send(UpdatedSchema, { method: 'PATCH', path: '/api/object', query: { ...options, id }, body }),
    delete: (id, options) => send(DoneSchema, { method: 'DELETE', path: '/api/object', query: { ...options, id } }),
    create: (entity, body, options) =>
      send(RecordDetailSchema, {
        method: 'POST',
        path: `/api/entities/${encodeURIComponent(entity)}`,
        query: { ...options },
        body,
      }),
    relate: (id, name, body, options) =>
      send(RelatedSchema, { method: 'PATCH', path: '/api/object/related', query: { ...options, id, name }, body }),
    restoreRelationships: (body, options) =>
      send(DoneSchema, { method: 'PATCH', path: '/api/relationships', query: { ...options }, body }),
    // Never DELETE with dryRun: a server that does not know the flag would really delete.
    previewDelete: (ids, options) =>
      send(DeletePreviewSchema, {
        method: 'POST',
        path: '/api/objects/delete',
        query: { ...options, dryRun: true },
        body: { ids },
      }),
    deleteAll: (ids, options) =>
      send(DoneSchema, { method: 'POST', path: '/api/objects/delete', query: { ...options }, body: { ids } }),
  };
}

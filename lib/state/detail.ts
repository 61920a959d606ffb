import { RELATIONSHIP_PREVIEW_SIZE, type RecordDetail } from '../protocol/records.ts';
import type { Catalog } from './catalog.ts';
import { createResource } from './resource.ts';

/** The content viewer shows the rest of a longer string. */
const DETAIL_PREVIEW_LENGTH = 1000;

/** The record in the detail pane, and what can be fetched about any record. */
export function createDetail({ client, ctx }: Catalog) {
  const resource = createResource<RecordDetail>();
  let shownId: string | undefined;

  return {
    record: resource.data,
    error: resource.error,
    loading: resource.loading,

    /** The last record stays up while the next loads, but not once that has failed. */
    async show(id: string | undefined): Promise<void> {
      if (id === undefined) return resource.clear();
      await resource.load(async (signal) => {
        try {
          const record = await client().object(id, { ctx: ctx.peek(), preview: DETAIL_PREVIEW_LENGTH, signal });
          if (!signal.aborted) shownId = id;
          return record;
        } catch (error) {
          if (!signal.aborted && shownId !== id) resource.forget();
          throw error;
        }
      });
    },

    /** With no string cut short. */
    whole: (id: string) => client().object(id, { ctx: ctx.peek() }),
    exported: (id: string) => client().exportObject(id, { ctx: ctx.peek() }),
    bytes: (id: string, attribute: string, signal?: AbortSignal) =>
      client().value(id, attribute, { ctx: ctx.peek(), signal }),
    members: (id: string, relationship: string, offset: number, signal: AbortSignal) =>
      client().related(id, relationship, {
        ctx: ctx.peek(),
        offset,
        limit: RELATIONSHIP_PREVIEW_SIZE,
        preview: 1,
        signal,
      }),
  };
}

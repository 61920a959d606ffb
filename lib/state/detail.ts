import { computed, signal } from '@preact/signals';
import { RELATIONSHIP_PREVIEW_SIZE, type RecordDetail } from '../protocol/records.ts';
import { createResource } from './resource.ts';
import type { Source } from './source.ts';

/** A longer string is loaded on demand. */
const DETAIL_PREVIEW_LENGTH = 4000;

export type Detail = ReturnType<typeof createDetail>;

/** The open record, and the trail of records that led to it. */
export function createDetail(source: () => Source) {
  const trail = signal<string[]>([]);
  const record = createResource<RecordDetail>();
  const id = computed(() => trail.value.at(-1));

  async function reload(): Promise<void> {
    const [current, { client, ctx }] = [id.value, source()];
    if (current) await record.load((signal) => client.object(current, { ctx, preview: DETAIL_PREVIEW_LENGTH, signal }));
  }

  function show(ids: string[]): Promise<void> {
    if (ids.at(-1) !== id.value) record.clear();
    trail.value = ids;
    return reload();
  }

  return {
    id,
    /** The record that the trail began with: the grid's selected row. */
    firstId: computed(() => trail.value[0]),
    canGoBack: computed(() => trail.value.length > 1),
    record: record.data,
    error: record.error,
    reload,
    open: (next: string) => show([next]),
    follow: (next: string) => show([...trail.value, next]),
    back: () => show(trail.value.slice(0, -1)),
    close: () => show([]),

    members(owner: string, relationship: string, offset: number, signal: AbortSignal) {
      const { client, ctx } = source();
      return client.related(owner, relationship, { ctx, offset, limit: RELATIONSHIP_PREVIEW_SIZE, preview: 1, signal });
    },

    bytes(owner: string, attribute: string, signal: AbortSignal) {
      const { client, ctx } = source();
      return client.value(owner, attribute, { ctx, signal });
    },
  };
}

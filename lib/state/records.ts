import { computed, signal } from '@preact/signals';
import { type Entity, isSortable } from '../protocol/model.ts';
import { DEFAULT_PAGE_SIZE, type Page, type SortOrder } from '../protocol/records.ts';
import { offers } from '../protocol/server.ts';
import { createResource } from './resource.ts';
import type { Source } from './source.ts';

/** More than any column shows. */
const CELL_PREVIEW_LENGTH = 200;

export interface RecordsQuery {
  entity: string;
  offset: number;
  sort: { attribute: string; order: SortOrder } | undefined;
  search: string;
  /** Undefined to search every string attribute. */
  searchAttr: string | undefined;
}

export type Records = ReturnType<typeof createRecords>;

export function lastPageOffset(total: number, pageSize: number): number {
  return Math.max(0, Math.ceil(total / pageSize) - 1) * pageSize;
}

/** The grid's query and its page of rows. */
export function createRecords(source: () => Source) {
  const query = signal<RecordsQuery | undefined>(undefined);
  const page = createResource<Page>();

  async function fetchPage(
    { entity, offset, sort, search, searchAttr }: RecordsQuery,
    signal: AbortSignal,
  ): Promise<Page> {
    const { client, ctx } = source();
    const options = { ctx, sort: sort?.attribute, order: sort?.order, preview: CELL_PREVIEW_LENGTH, signal };
    const at = (start: number) =>
      client.records(entity, { ...options, ...(search && { search, searchAttr }), offset: start });
    const first = await at(offset);
    // Rows were deleted since the last look, and this page is gone with them.
    return first.rows.length === 0 && offset > 0 ? at(lastPageOffset(first.total, DEFAULT_PAGE_SIZE)) : first;
  }

  async function change(changes: Partial<RecordsQuery>): Promise<void> {
    if (!query.value) return;
    const next = { ...query.value, ...changes };
    query.value = next;
    const loaded = await page.load((signal) => fetchPage(next, signal));
    if (loaded && query.value === next) query.value = { ...next, offset: loaded.offset };
  }

  function defaultSearchAttr({ attributes }: Entity): string | undefined {
    return offers(source().health, 'searchAll') ? undefined : attributes.find(({ searchable }) => searchable)?.name;
  }

  return {
    query: computed(() => query.value),
    page: page.data,
    error: page.error,
    loading: page.loading,

    async open(entity: Entity | undefined): Promise<void> {
      page.clear();
      query.value = entity && {
        entity: entity.name,
        offset: 0,
        sort: undefined,
        search: '',
        searchAttr: defaultSearchAttr(entity),
      };
      await change({});
    },

    /** Reads the page again, dropping any part of the query that a changed model no longer allows. */
    reload(entity: Entity): Promise<void> {
      const named = (name: string | undefined) => entity.attributes.find((attribute) => attribute.name === name);
      const sorted = named(query.value?.sort?.attribute);
      return change({
        ...(!(sorted && isSortable(sorted)) && { sort: undefined }),
        ...(!named(query.value?.searchAttr)?.searchable && { searchAttr: defaultSearchAttr(entity) }),
      });
    },

    /** Ascending, then descending, then unsorted. */
    cycleSort(attribute: string): Promise<void> {
      const order = query.value?.sort?.attribute === attribute ? query.value.sort.order : undefined;
      return change({ offset: 0, sort: order === 'desc' ? undefined : { attribute, order: order ? 'desc' : 'asc' } });
    },

    search: (search: string) => change({ offset: 0, search }),
    searchIn: (searchAttr: string | undefined) => change({ offset: 0, searchAttr }),
    goTo: (offset: number) => change({ offset }),
  };
}

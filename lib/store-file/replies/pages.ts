import { isSortable } from '../../protocol/model.ts';
import type { Page, SortOrder } from '../../protocol/records.ts';
import type { ModelEntity } from '../model/model.ts';
import { type Range, type Selection, selectEntity } from '../query/keys.ts';
import { readRows } from '../query/rows.ts';
import { type Condition, searchCondition } from '../query/search.ts';
import { RequestError } from '../request-error.ts';
import type { Store } from '../store.ts';
import { attributeNamed, entityNamed } from './lookup.ts';

export interface PageQuery extends Range {
  preview: number | undefined;
}

export interface RecordsQuery extends PageQuery {
  sort: string | undefined;
  order: SortOrder;
  search: string | undefined;
  searchAttr: string | undefined;
}

export function pageOf(
  store: Store,
  entity: string,
  selection: Selection,
  { offset, limit, preview }: PageQuery,
): Page {
  const rows = readRows(store, selection.keys({ offset, limit }), preview);
  // A short page already tells the total, which spares a search its second pass.
  const isLastPage = rows.length < limit && (rows.length > 0 || offset === 0);
  return { entity, total: isLastPage ? offset + rows.length : selection.count(), offset, limit, rows };
}

function sortColumn(store: Store, entity: ModelEntity, name: string): string {
  const attribute = attributeNamed(entity, name);
  const column = store.columns.get(attribute);
  if (!column || !isSortable(attribute)) {
    throw new RequestError('invalid_parameter', `Cannot sort by ${name}: only stored numbers, strings and dates sort`);
  }
  return column;
}

function conditionFor(store: Store, entity: ModelEntity, { search, searchAttr }: RecordsQuery): Condition | undefined {
  const attributes = searchAttr === undefined ? entity.attributes : [attributeNamed(entity, searchAttr)];
  const columns = attributes
    .filter(({ type }) => type === 'String')
    .flatMap((attribute) => store.columns.get(attribute) ?? []);
  if (searchAttr !== undefined && columns.length === 0) {
    throw new RequestError('invalid_parameter', `Cannot search ${searchAttr}: it is not a stored string attribute`);
  }
  return search === undefined ? undefined : searchCondition(columns, search);
}

export function listRecords(store: Store, entityName: string, query: RecordsQuery): Page {
  const entity = entityNamed(store, entityName);
  const sort =
    query.sort === undefined ? undefined : { column: sortColumn(store, entity, query.sort), order: query.order };
  const selection = selectEntity(store, entity, { condition: conditionFor(store, entity, query), sort });
  return pageOf(store, entity.name, selection, query);
}

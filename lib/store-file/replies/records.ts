import type { Scope } from '../../protocol/filter/key-path.ts';
import type { Filter } from '../../protocol/filter/tree.ts';
import { isSortable } from '../../protocol/model.ts';
import type { Page, SortOrder } from '../../protocol/records.ts';
import { quote } from '../database.ts';
import type { ModelEntity } from '../model/model.ts';
import { anyOf, type Condition } from '../query/condition.ts';
import { filterCondition } from '../query/filter.ts';
import { type Selection, selectEntity } from '../query/keys.ts';
import { readRowLinks } from '../query/row-links.ts';
import { textMatch } from '../query/text-match.ts';
import { RequestError } from '../request-error.ts';
import type { Store } from '../store.ts';
import { describeShape } from './entities.ts';
import { attributeNamed, entityNamed, relationshipNamed } from './lookup.ts';
import { type PageQuery, pageOf } from './pages.ts';

export interface SelectionQuery {
  sort: string | undefined;
  order: SortOrder;
  search: string | undefined;
  searchAttr: string | undefined;
  filter: Filter | undefined;
}

interface RecordsQuery extends SelectionQuery, PageQuery {
  links: string[] | undefined;
}

function sortColumn(store: Store, entity: ModelEntity, name: string): string {
  const attribute = attributeNamed(entity, name);
  const column = store.columns.get(attribute);
  if (!column || !isSortable(attribute)) {
    throw new RequestError('invalid_parameter', `Cannot sort by ${name}: only stored numbers, strings and dates sort`);
  }
  return column;
}

function searchConditions(store: Store, entity: ModelEntity, { search, searchAttr }: SelectionQuery): Condition[] {
  const attributes = searchAttr === undefined ? entity.attributes : [attributeNamed(entity, searchAttr)];
  const columns = attributes
    .filter(({ type }) => type === 'String')
    .flatMap((attribute) => store.columns.get(attribute) ?? []);
  if (searchAttr !== undefined && columns.length === 0) {
    throw new RequestError('invalid_parameter', `Cannot search ${searchAttr}: it is not a stored string attribute`);
  }
  return search === undefined
    ? []
    : [anyOf(columns.map((column) => textMatch(`t.${quote(column)}`, 'contains', search, 'cd')))];
}

function scopeIn(store: Store, entity: ModelEntity): Scope {
  return {
    entity: describeShape(store, entity),
    entityNamed(name) {
      const other = store.model.get(name);
      return other && describeShape(store, other);
    },
  };
}

export function selectRecords(store: Store, entity: ModelEntity, query: SelectionQuery): Selection {
  const sort =
    query.sort === undefined ? undefined : { column: sortColumn(store, entity, query.sort), order: query.order };
  const conditions = searchConditions(store, entity, query);
  if (query.filter) conditions.push(filterCondition(store, entity, scopeIn(store, entity), query.filter));
  return selectEntity(store, entity, { conditions, sort });
}

export function listRecords(store: Store, entityName: string, query: RecordsQuery): Page {
  const entity = entityNamed(store, entityName);
  const selection = selectRecords(store, entity, query);
  const linked = query.links?.map((name) => relationshipNamed(entity, name));
  return pageOf(store, entity.name, selection, query, linked && ((keys) => readRowLinks(store, entity, keys, linked)));
}

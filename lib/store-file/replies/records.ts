import type { Scope } from '../../protocol/filter/key-path.ts';
import type { Filter } from '../../protocol/filter/tree.ts';
import { isSortable } from '../../protocol/model.ts';
import type { Page, SortOrder } from '../../protocol/records.ts';
import { quote } from '../database.ts';
import type { ModelEntity } from '../model/model.ts';
import { anyOf, type Condition } from '../query/condition.ts';
import { filterCondition } from '../query/filter.ts';
import { selectEntity } from '../query/keys.ts';
import { readRowLinks } from '../query/row-links.ts';
import { textMatch } from '../query/text-match.ts';
import { RequestError } from '../request-error.ts';
import type { Store } from '../store.ts';
import { describeShape } from './entities.ts';
import { attributeNamed, entityNamed, relationshipNamed } from './lookup.ts';
import { type PageQuery, pageOf } from './pages.ts';

export interface RecordsQuery extends PageQuery {
  sort: string | undefined;
  order: SortOrder;
  search: string | undefined;
  searchAttr: string | undefined;
  filter: Filter | undefined;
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

function searchConditions(store: Store, entity: ModelEntity, { search, searchAttr }: RecordsQuery): Condition[] {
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

function scopeOf(store: Store, entity: ModelEntity): Scope {
  return {
    entity: describeShape(store, entity),
    entityNamed(name) {
      const other = store.model.get(name);
      return other && describeShape(store, other);
    },
  };
}

export function listRecords(store: Store, entityName: string, query: RecordsQuery): Page {
  const entity = entityNamed(store, entityName);
  const sort =
    query.sort === undefined ? undefined : { column: sortColumn(store, entity, query.sort), order: query.order };
  const linked = query.links?.map((name) => relationshipNamed(entity, name));
  const conditions = searchConditions(store, entity, query);
  if (query.filter) conditions.push(filterCondition(store, entity, scopeOf(store, entity), query.filter));
  const selection = selectEntity(store, entity, { conditions, sort });
  return pageOf(store, entity.name, selection, query, linked && ((keys) => readRowLinks(store, entity, keys, linked)));
}

import type { ObjectId } from '../../protocol/object-id.ts';
import type { SortOrder } from '../../protocol/records.ts';
import { quote } from '../database.ts';
import { destinationOf, familyOf, type ModelEntity, type ModelRelationship } from '../model/model.ts';
import type { Store } from '../store.ts';
import { allOf, type Condition } from './condition.ts';
import { entitySql, membersSql, type RowsSql } from './membership.ts';

/** One saved object: its primary key and its concrete entity. */
export interface ObjectKey {
  entity: ModelEntity;
  key: bigint;
}

export interface Range {
  offset: number;
  limit: number;
}

/** An ordered set of objects. Only keys are sorted and skipped, so wide rows do not slow paging. */
export interface Selection {
  count(): number;
  keys(range: Range): ObjectKey[];
}

export interface EntityQuery {
  /** Tests of the table aliased `t`. */
  conditions?: Condition[];
  sort?: { column: string; order: SortOrder } | undefined;
}

export const ONLY_ONE: Range = { offset: 0, limit: 1 };
const NOTHING: Selection = { count: () => 0, keys: () => [] };

function select(
  store: Store,
  entity: ModelEntity,
  { from, orderBy }: RowsSql,
  conditions: Condition[] = [],
): Selection {
  if (!store.tables.has(entity)) return NOTHING;
  const entitiesByNumber = new Map(familyOf(entity).map((member) => [store.tables.get(member)?.number, member]));
  const { sql, parameters } = allOf(conditions);
  const rows = `${from} AND (${sql})`;
  return {
    count: () => Number(store.database.all(`SELECT count(*) FROM ${rows}`, parameters)[0]?.[0]),
    keys: ({ offset, limit }) =>
      store.database
        .all(`SELECT t.Z_PK, t.Z_ENT FROM ${rows} ORDER BY ${orderBy} LIMIT ${limit} OFFSET ${offset}`, parameters)
        .flatMap(([key, number]) =>
          typeof key === 'bigint' ? [{ key, entity: entitiesByNumber.get(Number(number)) ?? entity }] : [],
        ),
  };
}

export function selectEntity(store: Store, entity: ModelEntity, { conditions, sort }: EntityQuery = {}): Selection {
  const { from, orderBy } = entitySql(store, entity, 't');
  // The key breaks ties, so that pages neither repeat nor skip a row.
  return select(
    store,
    entity,
    { from, orderBy: sort ? `t.${quote(sort.column)} ${sort.order}, ${orderBy}` : orderBy },
    conditions,
  );
}

export function selectMembers(store: Store, owner: ObjectKey, relationship: ModelRelationship): Selection {
  const link = store.links.get(relationship);
  const destination = destinationOf(store.model, relationship);
  return link && destination
    ? select(store, destination, membersSql(store, link, destination, String(owner.key), 't'))
    : NOTHING;
}

/** An id may name the object's entity or one that it inherits from. */
export function findObject(store: Store, { storeUuid, entity: name, key }: ObjectId): ObjectKey | undefined {
  const entity = storeUuid.toUpperCase() === store.uuid.toUpperCase() ? store.model.get(name) : undefined;
  return (
    entity && selectEntity(store, entity, { conditions: [{ sql: 't.Z_PK = ?', parameters: [key] }] }).keys(ONLY_ONE)[0]
  );
}

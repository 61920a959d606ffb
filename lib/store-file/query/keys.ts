import type { ObjectId } from '../../protocol/object-id.ts';
import type { SortOrder } from '../../protocol/records.ts';
import { quote } from '../database.ts';
import { destinationOf, familyOf, type ModelEntity, type ModelRelationship } from '../model/model.ts';
import type { Store } from '../store.ts';
import type { Condition } from './condition.ts';
import { entitySql, membersSql, type RowsSql } from './membership.ts';
import { type Range, selectKeys } from './selection.ts';

/** One saved object: its primary key and its concrete entity. */
export interface ObjectKey {
  entity: ModelEntity;
  key: bigint;
}

/** An ordered set of objects. */
export interface Selection {
  count(): number;
  keys(range: Range): ObjectKey[];
}

export interface EntityQuery {
  /** Tests of the table aliased `t`. */
  conditions?: Condition[];
  sort?: { column: string; order: SortOrder } | undefined;
}

const NOTHING: Selection = { count: () => 0, keys: () => [] };

/** Those of the keys that belong to the entity or one below it, in the order given. */
export function objectsWithKeys(store: Store, entity: ModelEntity, keys: bigint[]): ObjectKey[] {
  if (!store.tables.has(entity) || keys.length === 0) return [];
  const entitiesByNumber = new Map(familyOf(entity).map((member) => [store.tables.get(member)?.number, member]));
  const { from } = entitySql(store, entity, 't');
  const found = store.database.all(`SELECT t.Z_PK, t.Z_ENT FROM ${from} AND t.Z_PK IN (${keys.join(', ')})`);
  const numbers = new Map(found.map(([key, number]) => [key, Number(number)]));
  return keys
    .filter((key) => numbers.has(key))
    .map((key) => ({ key, entity: entitiesByNumber.get(numbers.get(key)) ?? entity }));
}

function select(store: Store, entity: ModelEntity, rows: RowsSql, conditions: Condition[] = []): Selection {
  if (!store.tables.has(entity)) return NOTHING;
  const { count, keys } = selectKeys(store, rows, conditions);
  // Without sub-entities there is nothing to look up.
  if (entity.children.length === 0) return { count, keys: (range) => keys(range).map((key) => ({ entity, key })) };
  return { count, keys: (range) => objectsWithKeys(store, entity, keys(range)) };
}

export function selectEntity(store: Store, entity: ModelEntity, { conditions, sort }: EntityQuery = {}): Selection {
  const { from, order } = entitySql(store, entity, 't');
  // The key breaks ties, so that pages neither repeat nor skip a row.
  const sorted = sort ? [{ column: `t.${quote(sort.column)}`, descending: sort.order === 'desc' }, ...order] : order;
  return select(store, entity, { from, order: sorted }, conditions);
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
  return entity && objectsWithKeys(store, entity, [key])[0];
}

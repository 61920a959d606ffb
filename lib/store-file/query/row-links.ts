import type { Row } from '../../protocol/records.ts';
import { quote } from '../database.ts';
import { destinationOf, type ModelEntity, type ModelRelationship } from '../model/model.ts';
import type { Store } from '../store.ts';
import { objectsWithKeys } from './keys.ts';
import { membersSql } from './membership.ts';
import { readLinks } from './rows.ts';

type Links = NonNullable<Row['links']>;

/** One query for all the owners. Undefined for a relationship that the file does not hold. */
function readColumn(store: Store, entity: ModelEntity, keys: bigint[], relationship: ModelRelationship) {
  const link = store.links.get(relationship);
  const destination = destinationOf(store.model, relationship);
  if (!link || !destination || keys.length === 0) return undefined;
  const { from } = membersSql(store, link, destination, 'o.Z_PK', 't');
  const results = store.database.all(
    `SELECT o.Z_PK, (SELECT ${relationship.toMany ? 'count(*)' : 't.Z_PK'} FROM ${from})
     FROM ${quote(store.tables.get(entity)?.table ?? '')} AS o WHERE o.Z_PK IN (${keys.join(', ')})`,
  );
  if (relationship.toMany) return new Map(results.map(([owner, count]) => [owner, Number(count)]));
  const targetKeys = new Set(results.flatMap(([, key]) => (typeof key === 'bigint' ? [key] : [])));
  const targets = objectsWithKeys(store, destination, [...targetKeys]);
  const linksByKey = new Map<unknown, Links[string]>(
    readLinks(store, targets).map((each, at) => [targets[at]?.key, each]),
  );
  return new Map(results.map(([owner, key]) => [owner, linksByKey.get(key) ?? null]));
}

/** For each key, its to-ones' targets and its to-manys' counts. What is not in the file must not read as empty. */
export function readRowLinks(
  store: Store,
  entity: ModelEntity,
  keys: bigint[],
  relationships: ModelRelationship[],
): Links[] {
  const columns = relationships.map(
    (relationship) => [relationship.name, readColumn(store, entity, keys, relationship)] as const,
  );
  return keys.map((key) =>
    Object.fromEntries(columns.flatMap(([name, column]) => (column ? [[name, column.get(key) ?? null]] : []))),
  );
}

import type { SortOrder } from '../../protocol/records.ts';
import { quote, type SqlValue, selectCount } from '../database.ts';
import type { Link } from '../layout/links.ts';
import { familyOf, type ModelEntity } from '../model/model.ts';
import type { Store } from '../store.ts';
import type { Condition } from './search.ts';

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

interface SelectionSql {
  join?: string;
  conditions?: Condition[];
  orderBy?: string;
}

export const NOTHING: Selection = { count: () => 0, keys: () => [] };

function select(store: Store, entity: ModelEntity, { join = '', conditions = [], orderBy }: SelectionSql): Selection {
  const table = store.tables.get(entity)?.table;
  if (!table) return NOTHING;
  const entitiesByNumber = new Map(familyOf(entity).map((member) => [store.tables.get(member)?.number, member]));
  const numbers = [...entitiesByNumber.keys()].filter((number) => number !== undefined);
  // A table of one entity needs no test, which lets SQLite count its rows without reading them.
  const isAlone = !entity.parent && entity.children.length === 0;
  const tests = [...(isAlone ? [] : [`t.Z_ENT IN (${numbers.join(', ')})`]), ...conditions.map(({ sql }) => sql)];
  const from = `${quote(table)} AS t ${join} ${tests.length > 0 ? `WHERE ${tests.join(' AND ')}` : ''}`;
  const parameters: SqlValue[] = conditions.flatMap((condition) => condition.parameters);
  return {
    count: () => selectCount(store.database, from, parameters),
    keys: ({ offset, limit }) =>
      store.database
        .all(`SELECT t.Z_PK, t.Z_ENT FROM ${from} ORDER BY ${orderBy ?? 't.Z_PK'} LIMIT ? OFFSET ?`, [
          ...parameters,
          BigInt(limit),
          BigInt(offset),
        ])
        .flatMap(([key, number]) =>
          typeof key === 'bigint' ? [{ key, entity: entitiesByNumber.get(Number(number)) ?? entity }] : [],
        ),
  };
}

export function selectEntity(
  store: Store,
  entity: ModelEntity,
  {
    condition,
    sort,
  }: { condition?: Condition | undefined; sort?: { column: string; order: SortOrder } | undefined } = {},
): Selection {
  return select(store, entity, {
    conditions: condition ? [condition] : [],
    // The key breaks ties, so that pages neither repeat nor skip a row.
    ...(sort && { orderBy: `t.${quote(sort.column)} ${sort.order}, t.Z_PK ${sort.order}` }),
  });
}

export function findObject(store: Store, entity: ModelEntity, key: bigint): ObjectKey | undefined {
  const conditions = [{ sql: 't.Z_PK = ?', parameters: [key] }];
  return select(store, entity, { conditions }).keys({ offset: 0, limit: 1 })[0];
}

function membership(link: Link, owner: bigint): SelectionSql {
  const where = (sql: string, parameters = [owner]) => [{ sql, parameters }];
  const inOrder = (alias: string, column: string | undefined) =>
    column && { orderBy: `${alias}.${quote(column)}, t.Z_PK` };
  if (link.kind === 'on-member') {
    return { conditions: where(`t.${quote(link.column)} = ?`), ...inOrder('t', link.positionColumn) };
  }
  const table = `${quote(link.table)} AS j`;
  if (link.kind === 'on-owner') {
    return { conditions: where(`t.Z_PK = (SELECT j.${quote(link.column)} FROM ${table} WHERE j.Z_PK = ?)`) };
  }
  const [ownerColumn, memberColumn] = [`j.${quote(link.ownerColumn)}`, `j.${quote(link.memberColumn)}`];
  if (link.symmetric) {
    const facing = (from: string, to: string) => `SELECT ${to} FROM ${table} WHERE ${from} = ?`;
    const bothWays = `${facing(ownerColumn, memberColumn)} UNION ${facing(memberColumn, ownerColumn)}`;
    return { conditions: where(`t.Z_PK IN (${bothWays})`, [owner, owner]) };
  }
  return {
    join: `JOIN ${table} ON ${memberColumn} = t.Z_PK`,
    conditions: where(`${ownerColumn} = ?`),
    ...inOrder('j', link.positionColumn),
  };
}

export function selectMembers(store: Store, link: Link, owner: bigint, destination: ModelEntity): Selection {
  return select(store, destination, membership(link, owner));
}

import { parseJson } from '../../protocol/json.ts';
import { quote } from '../database.ts';
import { destinationOf, familyOf, type ModelEntity, type ModelRelationship } from '../model/model.ts';
import type { Integer } from '../pages/record.ts';
import { ownRowsSql } from '../query/membership.ts';
import type { Store } from '../store.ts';

export const KEY_COLUMN = 'Z_PK';

/** The rows that each say that an owner has a member, however the relationship is stored. */
export interface MemberRows {
  table: string;
  owner: string;
  member: string;
  position?: string | undefined;
  /** If the rows are the members' own: their entity. The table's other rows do not count. */
  destination?: ModelEntity;
  /** A row also says that its member has its owner. */
  isSymmetric?: boolean;
}

/** Undefined if the file does not hold the relationship. */
export function memberRowsOf(store: Store, relationship: ModelRelationship): MemberRows | undefined {
  const link = store.links.get(relationship);
  const destination = destinationOf(store.model, relationship);
  if (!link || !destination) return undefined;
  switch (link.kind) {
    case 'on-owner':
      return { table: link.table, owner: KEY_COLUMN, member: link.column };
    case 'on-member': {
      const table = store.tables.get(destination)?.table ?? '';
      return { table, owner: link.column, member: KEY_COLUMN, position: link.positionColumn, destination };
    }
    case 'join': {
      const { table, ownerColumn, memberColumn, positionColumn, symmetric } = link;
      return { table, owner: ownerColumn, member: memberColumn, position: positionColumn, isSymmetric: symmetric };
    }
  }
}

/** Each owner's members as one text of their keys, which crosses from SQLite far sooner than a row each. */
export type MemberTexts = Map<bigint, string>;

/**
 * The keys as they are stored, whether or not their objects exist. They are in the relationship's order with
 * `inOrder`, and otherwise ascending. An owner with no members has no entry.
 */
export function readMemberTexts(
  store: Store,
  relationship: ModelRelationship,
  owners: bigint[],
  inOrder: boolean,
): MemberTexts {
  const rows = memberRowsOf(store, relationship);
  if (!rows || owners.length === 0) return new Map();
  const { table, destination, position } = rows;
  const from = destination ? ownRowsSql(store, destination, familyOf(destination)) : `${quote(table)} WHERE 1`;
  const isOrdered = inOrder && position !== undefined;
  const select = (owner: string, member: string) =>
    `SELECT ${quote(owner)} AS o, ${quote(member)} AS m, ${isOrdered ? quote(position) : 'NULL'} AS p FROM ${from}
     AND ${quote(owner)} IN (${owners.join(', ')}) AND typeof(${quote(member)}) = 'integer' AND ${quote(member)} != 0`;
  const forth = select(rows.owner, rows.member);
  const pairs = rows.isSymmetric ? `${forth} UNION ${select(rows.member, rows.owner)}` : forth;
  const texts = store.database.all(
    `SELECT CAST(o AS INTEGER), group_concat(m ORDER BY ${isOrdered ? 'p, m' : 'm'}) FROM (${pairs}) GROUP BY o`,
  );
  return new Map(texts.map(([owner, text]) => [BigInt(String(owner)), String(text)]));
}

export const membersIn = (texts: MemberTexts, owner: bigint) => parseJson(`[${texts.get(owner) ?? ''}]`) as Integer[];

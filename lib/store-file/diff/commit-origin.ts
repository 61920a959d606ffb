import type { Change } from '../../protocol/changes.ts';
import { parseObjectId } from '../../protocol/object-id.ts';
import { isSideEffect } from '../../protocol/property-values.ts';
import { firstValue } from '../database.ts';
import { hasHistory, transactionTextSql } from '../replies/history.ts';
import type { Store } from '../store.ts';

/** Who saved. Null where that is not known. */
export interface Origin {
  author: string | null;
  context: string | null;
}

export const UNKNOWN_ORIGIN: Origin = { author: null, context: null };

export function lastTransactionId(store: Store): bigint {
  const id = hasHistory(store) && firstValue(store.database, 'SELECT max(Z_PK) FROM ATRANSACTION');
  return typeof id === 'bigint' ? id : 0n;
}

function namesAll(store: Store, since: bigint, changes: Change[]): boolean {
  // History need not name the owner of a to-many that changed from its other side.
  const objects = changes.filter((change) => !isSideEffect(change)).flatMap(({ id }) => parseObjectId(id) ?? []);
  const rows = store.database.all(
    `SELECT DISTINCT ZENTITY, ZENTITYPK FROM ACHANGE
     WHERE ZTRANSACTIONID > ? AND ZENTITYPK IN (${objects.map(({ key }) => key).join(', ')})`,
    [since],
  );
  const named = new Set(rows.map((row) => row.join(' ')));
  const numbers = new Map([...store.tables].map(([{ name }, { number }]) => [name, number]));
  return objects.every(({ entity, key }) => named.has(`${numbers.get(entity)} ${key}`));
}

/** What the transactions after `since` agree on, provided that they account for the changes. */
export function originOf(store: Store, since: bigint, changes: Change[]): Origin {
  if (!hasHistory(store) || !namesAll(store, since, changes)) return UNKNOWN_ORIGIN;
  function sharedText(column: string): string | null {
    const select = `SELECT DISTINCT ${transactionTextSql(store, column)} FROM ATRANSACTION AS t WHERE t.Z_PK > ? LIMIT 2`;
    const [only, ...others] = store.database.all(select, [since]).flat();
    return typeof only === 'string' && others.length === 0 ? only : null;
  }
  return { author: sharedText('ZAUTHOR'), context: sharedText('ZCONTEXTNAME') };
}

import type { Store } from '../store.ts';
import { allOf, type Condition } from './condition.ts';
import { countRows, readKeyList } from './key-list.ts';
import type { RowsSql } from './membership.ts';
import type { KeyList } from './query-cache.ts';

/** SQLite finds this many of the first or last keys in one pass, without sorting the rest. */
const END_LENGTH = 1000;

export interface Range {
  offset: number;
  limit: number;
}

/** An ordered set of keys. Only keys are sorted and skipped, so wide rows do not slow paging. */
export interface KeySelection {
  count(): number;
  keys(range: Range): bigint[];
}

const between = (list: KeyList, start: number, end: number) =>
  Array.from<number | bigint, bigint>(list.subarray(start, end), BigInt);

/** `rows` are aliased `t`. Any page but one near an end orders all the keys once, and later pages are slices of that. */
export function selectKeys(
  { database, cache, countsByScan }: Store,
  { from, order }: RowsSql,
  conditions: Condition[],
): KeySelection {
  const { sql, parameters } = allOf(conditions);
  // With no WHERE at all, SQLite counts an index's pages instead of its rows.
  const rows = conditions.length > 0 ? `${from} AND (${sql})` : from.replace(/ WHERE 1$/, '');
  const counted = countsByScan && rows.endsWith(' AS t ') ? `${rows} NOT INDEXED` : rows;
  const name = (statement: string) =>
    JSON.stringify([statement, parameters.map((value) => `${typeof value} ${value}`)]);
  const ordered = (reversed: boolean) => {
    const terms = order.map(
      ({ column, descending = false }) => `${column} ${descending === reversed ? 'ASC' : 'DESC'}`,
    );
    return `SELECT t.Z_PK AS k FROM ${rows} ORDER BY ${terms.join(', ')}`;
  };
  const list = (statement: string) => cache.keys(name(statement), () => readKeyList(database, statement, parameters));
  const whole = ordered(false);
  // Finding the matches is the slow part, and one pass then gives the total and every page.
  const usesWhole = () => conditions.length > 0 || cache.has(name(whole));
  let wholeList: KeyList | undefined;
  const all = () => {
    wholeList ??= list(whole);
    return wholeList;
  };
  const count = () =>
    usesWhole() ? all().length : cache.count(name(rows), () => countRows(database, counted, parameters));

  return {
    count,
    keys({ offset, limit }) {
      const end = offset + limit;
      if (usesWhole()) return between(all(), offset, end);
      if (end <= END_LENGTH) return between(list(`${whole} LIMIT ${END_LENGTH}`), offset, end);
      const total = count();
      if (offset >= total) return [];
      if (total - offset <= END_LENGTH) {
        return between(
          list(`${ordered(true)} LIMIT ${END_LENGTH}`),
          Math.max(0, total - end),
          total - offset,
        ).reverse();
      }
      if (cache.hasRoomFor(total)) return between(all(), offset, end);
      return between(list(`${whole} LIMIT ${limit} OFFSET ${offset}`), 0, limit);
    },
  };
}

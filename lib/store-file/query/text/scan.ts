import { type Database, quote } from '../../database.ts';
import { valuesToBind } from '../condition.ts';
import { parseSmallKeys, readKeyList } from '../key-list.ts';
import { asBytes } from '../stored-text.ts';
import { createJudge, type Judge } from './automaton.ts';
import { plainMatch, type TextTest } from './plain-match.ts';

const KEYS_PER_BATCH = 2048;
/** A longer text goes to the plain test, which keeps a batch under 16 MB. */
const MAX_TEXT_BYTES = 8192;
// Neither byte occurs in UTF-8.
const SEPARATOR = 0xff;
const STAND_IN_FOR_LONG_TEXT = "x'fe'";

interface Sorted {
  matches: number[];
  unsure: number[];
}

function sortOut(keys: Uint32Array, texts: Uint8Array, judge: Judge): Sorted {
  const sorted: Sorted = { matches: [], unsure: [] };
  let start = 0;
  for (const key of keys) {
    const separatorAt = texts.indexOf(SEPARATOR, start);
    const end = separatorAt < 0 ? texts.length : separatorAt;
    const verdict = judge(texts, start, end);
    if (verdict === 'match') sorted.matches.push(key);
    else if (verdict === 'unsure') sorted.unsure.push(key);
    start = end + 1;
  }
  // A damaged text that holds the separator has shifted those after it.
  return start === texts.length + 1 ? sorted : { matches: [], unsure: [...keys] };
}

/** A table's text column. Every key lies from 0 to `lastKey`, which fits in 32 bits. */
export interface ScannedColumn {
  table: string;
  name: string;
  lastKey: number;
}

/** The keys of the rows that pass. Texts cross from SQLite in batches, since a crossing costs far more than a test. */
export function scanText(database: Database, { table, name, lastKey }: ScannedColumn, test: TextTest): Uint32Array {
  const column = quote(name);
  const text = `iif(octet_length(${column}) > ${MAX_TEXT_BYTES}, ${STAND_IN_FOR_LONG_TEXT}, ${column})`;
  const batchSql = `SELECT ${asBytes('group_concat(Z_PK)')}, count(*), ${asBytes(`group_concat(${text}, x'${SEPARATOR.toString(16)}')`)}
    FROM ${quote(table)} WHERE Z_PK >= ? AND Z_PK < ? AND ${column} IS NOT NULL`;
  const plain = plainMatch(column, test);
  const judge = createJudge(test);
  const found: ArrayLike<number>[] = [];

  for (let first = 0; first <= lastKey; first += KEYS_PER_BATCH) {
    const [[keyText, count, texts] = []] = database.all(batchSql, [BigInt(first), BigInt(first + KEYS_PER_BATCH)]);
    const keys = keyText instanceof Uint8Array ? parseSmallKeys(keyText, Number(count)) : undefined;
    if (!keys) continue;
    const { matches, unsure } = sortOut(keys, texts instanceof Uint8Array ? texts : new Uint8Array(), judge);
    found.push(Uint32Array.from(matches));
    if (unsure.length === 0) continue;
    const settling = `SELECT Z_PK AS k FROM ${quote(table)} WHERE Z_PK IN (${unsure.join(', ')}) AND ${plain.sql}`;
    found.push(Array.from<number | bigint, number>(readKeyList(database, settling, valuesToBind(plain)), Number));
  }

  const all = new Uint32Array(found.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  for (const keys of found) {
    all.set(keys, filled);
    filled += keys.length;
  }
  return all;
}

// What an import reads of the app's records before it saves.
import type { Batch, BatchResult } from '../protocol/batch.ts';
import { entryNamed } from '../protocol/dictionary.ts';
import type { Constant, Filter } from '../protocol/filter.ts';
import { MAX_PAGE_SIZE, type Page, type RecordLink, type Row } from '../protocol/records.ts';
import type { Value } from '../protocol/values.ts';
import { plainText } from '../values/table/plain-text.ts';
import { type Reading, readAll } from '../values/table/read-all.ts';
import type { ReadValues } from './raw-values.ts';

export const SELF = '@self';
/** As much of a filter as fits well in a request's URL. */
const MAX_FILTER_LENGTH = 14_000;
/** Reading this many records costs about as much as looking one up. */
const READS_PER_LOOKUP = 2;

export interface AppReader {
  records(entity: string, query: { filter?: Filter; links?: string[]; offset?: number; limit: number }): Promise<Page>;
  related(id: string, name: string, range: { offset: number; limit: number }): Promise<Page>;
  values: ReadValues;
  /** The id of any saved record of the entity, which names its store. */
  savedId(entity: string): Promise<string | undefined>;
  dryRun(batch: Batch): Promise<BatchResult>;
}

export async function allRows(read: Reading['read']): Promise<Row[]> {
  const all: Row[] = [];
  for await (const { rows } of readAll({ read, ranges: [[0, Number.POSITIVE_INFINITY]] })) all.push(...rows);
  return all;
}

export async function membersOf(row: Row, name: string, app: AppReader): Promise<Pick<RecordLink, 'id' | 'summary'>[]> {
  const link = entryNamed(row.links, name);
  if (typeof link !== 'number' || link === 0) return link ? [link] : [];
  return allRows((range) => app.related(row.id, name, range));
}

/** In lists that each fit in a filter. A Mac's file names have their accents apart, and typed text does not. */
function listsOf(values: Value[]): Constant[][] {
  const spellings = values.flatMap((value): Constant[] => {
    if (typeof value === 'object' || value === 'NaN') return [];
    return typeof value === 'string' ? [value, value.normalize('NFC'), value.normalize('NFD')] : [value];
  });
  const lists: Constant[][] = [];
  let length = Number.POSITIVE_INFINITY;
  for (const value of new Set(spellings)) {
    const own = new URLSearchParams({ '': `${JSON.stringify(String(value))},` }).toString().length;
    if (length + own > MAX_FILTER_LENGTH || lists.at(-1)?.length === MAX_PAGE_SIZE / 2) length = 0;
    if (length === 0) lists.push([]);
    lists.at(-1)?.push(value);
    length += own;
  }
  return lists;
}

export interface Lookup {
  entity: string;
  /** An attribute's name, or `SELF` for objects' ids. */
  key: string;
  values: Value[];
  /** The relationships to read with each record. */
  links: string[];
}

/** The records that have one of the values, and perhaps others. */
async function readCandidates({ entity, key, values, links }: Lookup, app: AppReader): Promise<Row[]> {
  const lists = listsOf(values);
  const isWorthCounting = lists.length > 1 || values.includes('NaN');
  const { total } = isWorthCounting ? await app.records(entity, { limit: 1 }) : { total: Number.POSITIVE_INFINITY };
  if (total <= Math.max(MAX_PAGE_SIZE, READS_PER_LOOKUP * values.length)) {
    // Pages fail if the app inserts or deletes meanwhile, and lookups do not. Any other failure recurs in those.
    const all = await allRows((range) => app.records(entity, { ...range, links })).catch(() => undefined);
    if (all) return all;
  }
  const found = new Map<string, Row>();
  for (const value of lists) {
    const { rows } = await app.records(entity, { filter: { key, op: 'in', value }, links, limit: MAX_PAGE_SIZE });
    for (const row of rows) found.set(row.id, row);
  }
  return [...found.values()];
}

/** Gives the stored records that have a value. As in a batch, other accents count only if none has the very text. */
export async function lookUp(lookup: Lookup, app: AppReader): Promise<(value: Value) => Row[]> {
  const heldBy = (row: Row) => (lookup.key === SELF ? row.id : (entryNamed(row.attrs, lookup.key) ?? null));
  const byText = new Map<string, Row[]>();
  for (const row of await readCandidates(lookup, app)) {
    if (heldBy(row) === null) continue;
    const text = plainText(heldBy(row)).normalize();
    if (!byText.get(text)?.push(row)) byText.set(text, [row]);
  }
  return (value) => {
    const alike = byText.get(plainText(value).normalize()) ?? [];
    const exact = alike.filter((row) => heldBy(row) === value);
    return exact.length > 0 ? exact : alike;
  };
}

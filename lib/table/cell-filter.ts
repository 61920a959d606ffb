import { printPredicate } from '../predicate/print.ts';
import { checkComparison } from '../protocol/filter/check.ts';
import type { Scope } from '../protocol/filter/key-path.ts';
import { type Filter, FilterError } from '../protocol/filter/tree.ts';
import type { Row } from '../protocol/records.ts';
import { type Column, fieldOf } from './column.ts';

/** A test that this cell's value passes, or undefined where no filter can express one. */
export function filterForCell(scope: Scope, row: Row, column: Column): Filter | undefined {
  const { value, type } = fieldOf(row, column);
  const isProperty = column.kind === 'attribute' || column.kind === 'relationship';
  if (!isProperty || value === undefined || (typeof value === 'object' && value !== null)) return undefined;
  const key = type === 'Count' ? `${column.id}.@count` : column.id;
  try {
    // Only the start of a long string is known here.
    return checkComparison(scope, { key, op: row.truncated?.includes(column.id) ? 'beginsWith' : '==', value })
      .comparison;
  } catch (error) {
    if (error instanceof FilterError) return undefined;
    throw error;
  }
}

/** The filter bar's text with one more test. What the user typed is kept as typed. */
export function narrowed(scope: Scope, text: string, current: Filter | undefined, added: Filter): string {
  const test = printPredicate(added, scope);
  if (!current) return test;
  return `${'or' in current ? `(${text.trim()})` : text.trim()} AND ${test}`;
}

import type { BatchRow, BatchTarget } from '../../protocol/batch.ts';
import { entryNamed } from '../../protocol/dictionary.ts';
import type { Attribute } from '../../protocol/model.ts';
import type { RecordLink, Row } from '../../protocol/records.ts';
import type { Value } from '../../protocol/values.ts';
import { isEditable } from '../../protocol/writing.ts';
import { valueAt } from '../elements.ts';
import { isUnset } from '../table/arrangement.ts';
import { plainText } from '../table/plain-text.ts';
import { fieldsOf } from './fields.ts';

export interface NewTarget {
  target: BatchTarget;
  summary: string;
}

/** A change to an attribute, an element or a to-one. */
export type CellEdit =
  | { name: string; attribute: Attribute; before: Value; after: Value }
  | { name: string; attribute?: undefined; before: RecordLink | null; after: NewTarget | null };

export interface RecordEdit {
  /** As it was read, with whole strings. */
  row: Row;
  cells: CellEdit[];
}

/** Nothing if it reads the same, so that a date which is finer than it shows keeps its bits. */
export function setting(row: Row, attribute: Attribute, after: Value): CellEdit[] {
  const before = valueAt(row.attrs, attribute.name) ?? null;
  const isSame = after === null ? isUnset(before) : before !== null && plainText(before) === plainText(after);
  return isSame ? [] : [{ name: attribute.name, attribute, before, after }];
}

/** Both texts are literal, and case matters. */
export function replacing(row: Row, attribute: Attribute, sought: string, replacement: string): CellEdit[] {
  const text = valueAt(row.attrs, attribute.name);
  return typeof text === 'string' ? setting(row, attribute, text.split(sought).join(replacement)) : [];
}

export function linking(row: Row, name: string, after: NewTarget | null): CellEdit[] {
  const link = entryNamed(row.links, name);
  const before = typeof link === 'object' ? link : null;
  return before?.id === after?.target ? [] : [{ name, before, after }];
}

/** The records that would change. */
export function editsOf(rows: Row[], cellsOf: (row: Row, index: number) => CellEdit[]): RecordEdit[] {
  return rows.map((row, index) => ({ row, cells: cellsOf(row, index) })).filter(({ cells }) => cells.length > 0);
}

/** It expects what was read, so a change by the app since then is a conflict. */
export function batchRowOf({ row, cells }: RecordEdit): Extract<BatchRow, { update: string }> {
  const values = cells.filter((cell) => cell.attribute !== undefined);
  const links = cells.filter((cell) => cell.attribute === undefined);
  const checked = values.flatMap(({ attribute }) => fieldsOf(attribute)).filter(isEditable);
  return {
    update: row.id,
    ...(values.length > 0 && {
      attrs: Object.fromEntries(values.map(({ name, after }) => [name, after])),
      expect: Object.fromEntries(checked.map(({ name }) => [name, valueAt(row.attrs, name) ?? null])),
    }),
    ...(links.length > 0 && {
      links: Object.fromEntries(links.map(({ name, after }) => [name, after ? [after.target] : []])),
      expectLinks: Object.fromEntries(links.map(({ name, before }) => [name, before ? [before.id] : []])),
    }),
  };
}

import { entryNamed } from '../../lib/protocol/dictionary.ts';
import { isNumeric } from '../../lib/protocol/model.ts';
import type { Row } from '../../lib/protocol/records.ts';
import { type Column, fieldOf } from '../../lib/table/column.ts';
import { plainText } from '../../lib/table/plain-text.ts';

const CHARACTER_WIDTH = 6.8;
const TITLE_CHARACTER_WIDTH = 7;
const PADDING = 17;
const SORT_ARROW = 14;
const MAX_FITTED_WIDTH = 320;
const FIXED_LENGTHS: Record<string, number> = {
  Date: '2000-01-01 00:00:00.000 +00:00'.length,
  Binary: '100,000 bytes'.length,
};
/** With more columns than this, only those near the view are drawn. */
const MAX_FULLY_DRAWN = 30;
const SPARE_WIDTH = 300;

export interface PlacedColumn {
  column: Column;
  /** Among all visible columns. */
  index: number;
  left: number;
  width: number;
}

export function isRightAligned(column: Column): boolean {
  return column.kind === 'attribute'
    ? isNumeric(column.attribute.type)
    : column.kind === 'relationship' && column.relationship.toMany;
}

function lengthIn(row: Row, column: Column): number {
  const { value, type } = fieldOf(row, column);
  const link = entryNamed(row.links, column.id);
  if (column.kind === 'key' && row.unsaved === 'inserted') return 0;
  if (link && typeof link === 'object') return link.summary.length;
  if (value === undefined || value === '') return 'empty string'.length;
  return FIXED_LENGTHS[type] ?? plainText(value).length;
}

/** Wide enough for the title and for these rows. Keys get room to grow, as later ones are longer. */
export function fittedWidth(column: Column, rows: Row[], total: number): number {
  const longest = Math.max(
    column.kind === 'key' ? String(total).length + 2 : 3,
    ...rows.map((row) => lengthIn(row, column)),
  );
  const wanted = Math.max(longest * CHARACTER_WIDTH, column.title.length * TITLE_CHARACTER_WIDTH + SORT_ARROW);
  return Math.min(MAX_FITTED_WIDTH, Math.ceil(wanted + PADDING));
}

export function placeColumns(columns: Column[], widthOf: (column: Column) => number): PlacedColumn[] {
  let right = 0;
  return columns.map((column, index) => {
    const width = widthOf(column);
    right += width;
    return { column, index, left: right - width, width };
  });
}

export function columnsInView(placed: PlacedColumn[], scrollLeft: number, viewWidth: number): PlacedColumn[] {
  if (placed.length <= MAX_FULLY_DRAWN) return placed;
  return placed.filter(
    ({ left, width }) => left + width > scrollLeft - SPARE_WIDTH && left < scrollLeft + viewWidth + SPARE_WIDTH,
  );
}

export function scrollLeftShowing({ left, width }: PlacedColumn, scrollLeft: number, viewWidth: number): number {
  return Math.min(left, Math.max(scrollLeft, left + width - viewWidth));
}

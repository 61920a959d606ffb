import { isNumeric } from '../../lib/protocol/model.ts';
import type { Column } from '../../lib/table/column.ts';

/** With more columns than this, only those near the view are drawn. */
const MAX_FULLY_DRAWN = 30;
const SPARE_WIDTH = 300;
/** Frozen columns must leave the others room to be seen. */
const MAX_FROZEN_SHARE = 0.55;

export interface PlacedColumn {
  column: Column;
  /** Among all visible columns. */
  index: number;
  left: number;
  width: number;
  /** Where in the view it stops when it is scrolled to the left. Undefined unless it is frozen. */
  frozenAt: number | undefined;
}

export interface DrawnColumn extends PlacedColumn {
  /** The width of the columns before it that are not drawn. */
  gap: number;
}

export function isRightAligned(column: Column): boolean {
  return column.kind === 'attribute'
    ? isNumeric(column.attribute.type)
    : column.kind === 'relationship' && column.relationship.toMany;
}

/** The key and the label are frozen wherever the user has put them, as far as the view has room. */
export function placeColumns(
  columns: Column[],
  widthOf: (column: Column) => number,
  label: string | null,
  viewWidth: number,
): PlacedColumn[] {
  let right = 0;
  let frozenWidth = 0;
  return columns.map((column, index) => {
    const width = widthOf(column);
    const namesRow = column.kind === 'key' || column.id === label;
    const frozenAt = namesRow && frozenWidth + width <= viewWidth * MAX_FROZEN_SHARE ? frozenWidth : undefined;
    if (frozenAt !== undefined) frozenWidth += width;
    right += width;
    return { column, index, left: right - width, width, frozenAt };
  });
}

export function columnsInView(placed: PlacedColumn[], scrollLeft: number, viewWidth: number): DrawnColumn[] {
  const isNear = ({ left, width }: PlacedColumn) =>
    left + width > scrollLeft - SPARE_WIDTH && left < scrollLeft + viewWidth + SPARE_WIDTH;
  let right = 0;
  return placed
    .filter((each) => placed.length <= MAX_FULLY_DRAWN || each.frozenAt !== undefined || isNear(each))
    .map((each) => {
      const gap = each.left - right;
      right = each.left + each.width;
      return { ...each, gap };
    });
}

export function frozenWidthOf(placed: PlacedColumn[]): number {
  return placed.reduce((sum, { frozenAt, width }) => (frozenAt === undefined ? sum : sum + width), 0);
}

/** The nearest scroll position at which the column is in view, and not under a frozen one. */
export function scrollLeftShowing(
  target: PlacedColumn,
  placed: PlacedColumn[],
  scrollLeft: number,
  viewWidth: number,
): number {
  const covered = frozenWidthOf(placed.slice(0, target.index));
  const fromRight = Math.max(scrollLeft, target.left + target.width - viewWidth);
  return target.frozenAt === undefined ? Math.min(target.left - covered, fromRight) : fromRight;
}

/** What a header's or a row's cell needs to stand in its place. */
export function cellPlacement({ column, index, width, gap, frozenAt }: DrawnColumn, isMarked = false) {
  const frozen = frozenAt === undefined ? '' : `left:${frozenAt}px;`;
  return {
    class: `cell${isRightAligned(column) ? ' numeric' : ''}${frozen && ' frozen'}${isMarked ? ' drop-target' : ''}`,
    style: `width:${width}px;${gap > 0 ? `margin-left:${gap}px;` : ''}${frozen}`,
    'data-column': column.id,
    'aria-colindex': index + 1,
  };
}

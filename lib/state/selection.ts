import { batch, computed, signal } from '@preact/signals';

/** Row positions, both ends included. */
export type RowRange = [first: number, last: number];

export type SelectMode = 'only' | 'extend' | 'toggle';
export type Selection = ReturnType<typeof createSelection>;

function without(ranges: RowRange[], row: number): RowRange[] {
  return ranges
    .flatMap(([first, last]): RowRange[] => [
      [first, Math.min(last, row - 1)],
      [Math.max(first, row + 1), last],
    ])
    .filter(([first, last]) => first <= last);
}

/** Selected rows as ranges of positions, so that selecting a million costs nothing. */
export function createSelection() {
  const ranges = signal<RowRange[]>([]);
  const row = signal<number | undefined>(undefined);
  const columnId = signal<string | undefined>(undefined);
  let anchor = 0;
  const has = (index: number) => ranges.value.some(([first, last]) => first <= index && index <= last);

  function rangesAfter(index: number, mode: SelectMode): RowRange[] {
    if (mode !== 'toggle') return [[Math.min(anchor, index), Math.max(anchor, index)]];
    return has(index)
      ? without(ranges.value, index)
      : [...ranges.value, [index, index] as RowRange].sort(([a], [b]) => a - b);
  }

  return {
    ranges: computed(() => ranges.value),
    /** With `columnId`, the cell that the keyboard is at. */
    row: computed(() => row.value),
    columnId,
    count: computed(() => ranges.value.reduce((sum, [first, last]) => sum + last - first + 1, 0)),
    has,

    select(index: number, mode: SelectMode = 'only'): void {
      if (mode !== 'extend' || row.value === undefined) anchor = index;
      batch(() => {
        ranges.value = rangesAfter(index, mode);
        row.value = index;
      });
    },

    selectAll(total: number): void {
      ranges.value = total > 0 ? [[0, total - 1]] : [];
    },

    clear(): void {
      batch(() => {
        ranges.value = [];
        row.value = undefined;
      });
    },
  };
}

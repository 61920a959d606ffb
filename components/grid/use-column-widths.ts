import { useSignal } from '@preact/signals';
import { DEFAULT_PAGE_SIZE } from '../../lib/protocol/records.ts';
import type { Tab } from '../../lib/state/tab.ts';
import type { Column } from '../../lib/table/column.ts';
import { fittedWidth } from './column-geometry.ts';

/** Fitted once, to the first rows that a tab shows, so that columns do not jump as it scrolls or is sorted. */
const fittedByTab = new WeakMap<Tab, { owner: string | undefined; widths: Map<string, number> }>();

/** A column's width is the one being dragged, else the one the user chose, else one that fits. */
export function useColumnWidths(tab: Tab, firstRow: number) {
  const dragged = useSignal<{ id: string; width: number } | undefined>(undefined);
  // One object's members are often alike, and say little of the other records.
  const owner = tab.query.value.members?.owner;
  const known = fittedByTab.get(tab);
  const fitted = known && known.owner === owner ? known.widths : new Map<string, number>();
  fittedByTab.set(tab, { owner, widths: fitted });

  function fit(column: Column): number {
    const rows = Array.from({ length: DEFAULT_PAGE_SIZE }, (_, step) => tab.rows.at(firstRow + step) ?? []).flat();
    const width = fittedWidth(column, rows, tab.entity.value.count);
    if (rows.length > 0 && !tab.rows.isAwaited.value) fitted.set(column.id, width);
    return width;
  }

  const widthOf = (column: Column) =>
    dragged.value?.id === column.id
      ? dragged.value.width
      : (tab.columns.widths.value.get(column.id) ?? fitted.get(column.id) ?? fit(column));
  return { dragged, widthOf };
}

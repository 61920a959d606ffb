import { entryNamed } from '../../lib/protocol/dictionary.ts';
import { isSortable } from '../../lib/protocol/model.ts';
import type { Row, SortOrder } from '../../lib/protocol/records.ts';
import type { SelectMode } from '../../lib/state/selection.ts';
import type { Tab } from '../../lib/state/tab.ts';
import type { Step, Workspace } from '../../lib/state/workspace.ts';
import { type Column, fieldOf } from '../../lib/table/column.ts';
import { formatQuantity } from '../../lib/table/count-text.ts';
import { FORMATS } from '../../lib/table/formats.ts';
import { plainText } from '../../lib/table/plain-text.ts';
import { copyText } from '../controls/clipboard.ts';
import { reportFailure } from '../controls/Toast.tsx';

export interface TabProps {
  workspace: Workspace;
  tab: Tab;
}

export const canSortBy = (column: Column) => column.kind === 'attribute' && isSortable(column.attribute);

export function sortOrderOf(tab: Tab, column: Column): SortOrder | undefined {
  const { sort } = tab.query.value;
  return sort?.attribute === column.id ? sort.order : undefined;
}

export function sortBy(workspace: Workspace, column: Column, order: SortOrder | undefined): void {
  workspace.setQuery({ sort: order && { attribute: column.id, order } });
}

/** Ascending, then descending, then unsorted. */
export function cycleSort({ workspace, tab }: TabProps, column: Column): void {
  const order = sortOrderOf(tab, column);
  if (canSortBy(column)) sortBy(workspace, column, order === undefined ? 'asc' : order === 'asc' ? 'desc' : undefined);
}

/** With `step`, the record opens in the detail pane too. */
export function goToRow({ workspace, tab }: TabProps, index: number, mode: SelectMode, step?: Step): void {
  tab.cursor.moveTo(index, mode, step && ((id) => workspace.tab.value === tab && workspace.openRecord(id, step)));
}

export function targetOf(row: Row | undefined, column: Column | undefined) {
  const link = column?.kind === 'relationship' ? entryNamed(row?.links, column.id) : undefined;
  return typeof link === 'object' && link !== null ? link : undefined;
}

/** The whole value, fetched first if the grid has only its start. */
export function copyCell({ detail }: Workspace, row: Row, column: Column): void {
  const whole = row.truncated?.includes(column.id) ? detail.whole(row.id) : Promise.resolve(row);
  reportFailure(whole.then(({ attrs }) => copyText(plainText(fieldOf({ ...row, attrs }, column).value), column.title)));
}

export function copyRows({ workspace, tab }: TabProps): void {
  const what = formatQuantity(tab.selection.count.value, 'row');
  void workspace.exporting.run(tab, 'selection', FORMATS.clipboard, async (parts) =>
    copyText(await new Blob(parts).text(), what),
  );
}

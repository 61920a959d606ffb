import type { Page, Row } from '../../protocol/records.ts';
import type { ObjectKey, Range, Selection } from '../query/keys.ts';
import { readRows } from '../query/rows.ts';
import type { Store } from '../store.ts';

export interface PageQuery extends Range {
  preview: number | undefined;
}

export function pageOf(
  store: Store,
  entity: string,
  selection: Selection,
  { offset, limit, preview }: PageQuery,
  moreFields?: (object: ObjectKey) => Partial<Row> | undefined,
): Page {
  const objects = selection.keys({ offset, limit });
  const extras = objects.map((object) => moreFields?.(object));
  const rows = readRows(store, objects, preview).map((row, at) => ({ ...row, ...extras[at] }));
  // A short page already tells the total, which spares a search its second pass.
  const isLastPage = rows.length < limit && (rows.length > 0 || offset === 0);
  return { entity, total: isLastPage ? offset + rows.length : selection.count(), offset, limit, rows };
}

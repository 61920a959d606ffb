import type { Value, Values } from '../../protocol/values.ts';
import { quote } from '../database.ts';
import { leavesOf, type ModelAttribute, type ModelEntity } from '../model/model.ts';
import type { Store } from '../store.ts';
import { cellFor } from './cells.ts';

/** Leaves out what has no column: "not in the file" must not read as nil. */
function assemble(attributes: ModelAttribute[], leaves: Map<ModelAttribute, Value>, isTopLevel: boolean): Values {
  const entries = attributes.flatMap((attribute): [string, Value][] => {
    const found = leavesOf(attribute).map((leaf) => leaves.get(leaf));
    if (attribute.transient || (found.length > 0 && found.every((value) => value === undefined))) return [];
    if (attribute.type !== 'Composite') return [[attribute.name, found[0] ?? null]];
    // A store has no other way to record that an optional composite is nil.
    if (isTopLevel && attribute.optional && found.every((value) => value === null)) return [[attribute.name, null]];
    return [[attribute.name, { type: 'composite', value: assemble(attribute.elements, leaves, false) }]];
  });
  return Object.fromEntries(entries);
}

/** Reads `attributes` of objects that share one concrete entity. Long top-level strings are read only in part. */
export function readAttributes(
  store: Store,
  entity: ModelEntity,
  keys: bigint[],
  attributes: ModelAttribute[],
  maxCharacters: number | undefined,
): Map<bigint, Values> {
  const cells = attributes.flatMap((attribute) =>
    leavesOf(attribute).flatMap((leaf) => {
      const column = store.columns.get(leaf);
      const cutAfter = leaf === attribute ? maxCharacters : undefined;
      return column ? [{ leaf, ...cellFor(leaf, quote(column), store.externalFiles, cutAfter) }] : [];
    }),
  );
  const expressions = ['Z_PK', ...cells.flatMap((cell) => cell.expressions)];
  const table = quote(store.tables.get(entity)?.table ?? '');
  const rows = store.database.all(`SELECT ${expressions.join(', ')} FROM ${table} WHERE Z_PK IN (${keys.join(', ')})`);
  return new Map(
    rows.map(([key, ...results]) => {
      const leaves = new Map(cells.map((cell) => [cell.leaf, cell.decode(results.splice(0, cell.expressions.length))]));
      return [BigInt(String(key)), assemble(attributes, leaves, true)];
    }),
  );
}

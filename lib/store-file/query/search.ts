import { isText } from '../../protocol/model.ts';
import { foldText } from '../../protocol/text.ts';
import { leavesOf, type ModelAttribute, type ModelEntity } from '../model/model.ts';
import type { Store } from '../store.ts';
import { type AliasedColumn, columnSql, rootRow } from './aliased-row.ts';
import { anyOf, type Condition } from './condition.ts';
import { textMatch } from './text/match.ts';

const UUID_GROUPS = [
  [1, 8],
  [9, 4],
  [13, 4],
  [17, 4],
  [21, 12],
];

export interface TextColumn extends AliasedColumn {
  isUuid: boolean;
}

/** The columns of the table aliased `t` that hold these attributes' text. Sub-entities may share one. */
export function textColumns(store: Store, entity: ModelEntity, attributes: ModelAttribute[]): TextColumn[] {
  const columns = attributes.flatMap(leavesOf).flatMap((leaf) => {
    const name = isText(leaf.type) && store.columns.get(leaf);
    return name ? [{ ...rootRow(entity), name, isUuid: leaf.type === 'UUID' }] : [];
  });
  return [...new Map(columns.map((column) => [column.name, column])).values()];
}

/** A UUID is stored as its 16 bytes, and read as digits with dashes. */
function uuidContains(column: string, text: string): Condition {
  const needle = foldText(text).toUpperCase();
  if (!/^[\dA-F-]{0,36}$/.test(needle)) return anyOf([]);
  const shown = UUID_GROUPS.map(([start, length]) => `substr(hex(${column}), ${start}, ${length})`).join(" || '-' || ");
  // The first test spares nearly every row the second.
  return {
    sql: `instr(hex(${column}), ?) AND octet_length(${column}) = 16 AND instr(${shown}, ?)`,
    parameters: [needle.replaceAll('-', ''), needle],
  };
}

export function searchCondition(store: Store, columns: TextColumn[], text: string): Condition {
  return anyOf(
    columns.map((column) =>
      column.isUuid
        ? uuidContains(columnSql(column), text)
        : textMatch(store, column, { matcher: 'contains', needles: [text], options: 'cd' }),
    ),
  );
}

import type { AttributeType } from '../../protocol/model.ts';
import { type Database, firstValue, quote } from '../database.ts';
import { SYSTEM_COLUMNS } from '../layout/columns.ts';
import type { Layout } from '../layout/layout.ts';
import type { Registration } from '../layout/registry.ts';
import type { Schema } from '../layout/schema.ts';
import type { ModelEntity } from '../model/model.ts';
import { inferJoinTables } from './infer-join-tables.ts';
import { InferredLayout } from './inferred-layout.ts';

/** The widest type of each kind, which shows every stored value as it is. */
const TYPES = new Map<string, AttributeType>([
  ['INTEGER', 'Int64'],
  ['DECIMAL', 'Decimal'],
  ['FLOAT', 'Double'],
  ['TIMESTAMP', 'Date'],
  ['BLOB', 'Binary'],
]);

const SAMPLED_KEYS = 1000;
/** `Z3_OWNER` holds the concrete entity of `ZOWNER`'s target, which is entity 3 or one below it. */
const DISCRIMINATOR = /^Z(\d+)_(.+)$/;
/** `Z3ITEMS` holds the owner of entity 3's to-many `items`, which has no inverse. */
const OWNER_KEY = /^Z(\d+)([^\d_].*)$/;

function inferTable(
  database: Database,
  layout: InferredLayout,
  root: ModelEntity,
  table: string,
  types: Map<string, string>,
) {
  const unread = new Map([...types].filter(([column]) => !SYSTEM_COLUMNS.includes(column)));
  const take = (column: string) => (unread.delete(column) ? column : undefined);

  function addToOne(name: string, destination: ModelEntity): void {
    const column = `Z${name}`;
    const members = { kind: 'on-member', column, positionColumn: take(`Z_FOK_${name}`) } as const;
    layout.addRelationship({ entity: root, name, link: { kind: 'on-owner', table, column } }, destination, {
      entity: destination,
      name: `${root.name}_by_${name}`,
      link: members,
    });
    take(column);
  }

  /** Nothing records a to-one's destination, so its name, its index and its values must all agree on one. */
  function likelyTarget(column: string): ModelEntity | undefined {
    const [target, { table: targetTable = '' } = {}] =
      [...layout.tables].find(([{ name }]) => `Z${name.toUpperCase()}` === column) ?? [];
    const isIndexed = () =>
      firstValue(database, "SELECT 1 FROM sqlite_schema WHERE type = 'index' AND name = ?", [
        `${table}_${column}_INDEX`,
      ]);
    const hasStrayKey = () =>
      firstValue(
        database,
        `SELECT 1 FROM (SELECT ${quote(column)} AS k FROM ${quote(table)} WHERE ${quote(column)} > 0 LIMIT ${SAMPLED_KEYS})
         WHERE k NOT IN (SELECT Z_PK FROM ${quote(targetTable)}) LIMIT 1`,
      );
    try {
      return target && isIndexed() && !hasStrayKey() ? target : undefined;
    } catch {
      // A damaged table is reported when it is read, and must not hide the others.
      return undefined;
    }
  }

  const integers = () => [...unread].filter(([, type]) => type === 'INTEGER').map(([column]) => column);
  for (const column of integers()) {
    const [, number, name = ''] = DISCRIMINATOR.exec(column) ?? [];
    const destination = layout.numbered(number);
    if (destination && unread.get(`Z${name}`) === 'INTEGER' && take(column)) addToOne(name, destination);
  }
  for (const column of integers()) {
    const [, number, name = ''] = OWNER_KEY.exec(column) ?? [];
    const owner = layout.numbered(number);
    if (owner && take(column)) {
      const link = { kind: 'on-member', column, positionColumn: take(`Z_FOK_${number}${name}`) } as const;
      layout.addRelationship({ entity: owner, name, link }, root);
    } else {
      const target = likelyTarget(column);
      if (target) addToOne(column.slice(1), target);
    }
  }
  // The file does not say which sub-entity a column belongs to, so the whole hierarchy gets it.
  for (const [column, type] of unread) {
    layout.addAttribute(root, column.replace(/^Z(?=\D)/, ''), TYPES.get(type) ?? 'String', column);
  }
}

/** What the tables reveal of a model. Property names come out in lower case. */
export function inferLayout(database: Database, schema: Schema, registry: Registration[]): Layout {
  const layout = new InferredLayout(schema, registry);
  for (const [entity, { table }] of layout.tables) {
    if (!entity.parent) inferTable(database, layout, entity, table, schema.get(table) ?? new Map());
  }
  inferJoinTables(layout, schema);
  return layout.sorted();
}

import { REFLEXIVE, REFLEXIVE_POSITION } from '../layout/links.ts';
import type { Schema } from '../layout/schema.ts';
import type { End, InferredLayout } from './inferred-layout.ts';

/** A join table's own name, and each of its key columns: `Z_3BOOKS` holds entity 3's objects, as someone's `books`. */
const NUMBERED_NAME = /^Z_(\d+)(\D.*)$/;

/** Adds both ends of every many-to-many. */
export function inferJoinTables(layout: InferredLayout, schema: Schema): void {
  for (const [table, columns] of schema) {
    if (!NUMBERED_NAME.test(table)) continue;
    const [first, second, ...more] = [...columns.keys()].flatMap((column) => {
      const [, number, name = ''] = NUMBERED_NAME.exec(column) ?? [];
      const holds = layout.numbered(number);
      return holds ? [{ column, holds, name, position: `Z_FOK_${number}${name}` }] : [];
    });
    if (!first || more.length > 0) continue;

    const endOf = (owners: typeof first, members: typeof first, symmetric = false): End => {
      const positionColumn = columns.has(members.position) ? members.position : undefined;
      const ends = { ownerColumn: owners.column, memberColumn: members.column };
      const link = { kind: 'join', table, ...ends, positionColumn, symmetric: symmetric && !positionColumn } as const;
      return { entity: owners.holds, name: members.name, link };
    };
    if (second) layout.addRelationship(endOf(first, second), second.holds, endOf(second, first));
    else if (columns.has(REFLEXIVE)) {
      const end = endOf(first, { ...first, column: REFLEXIVE, position: REFLEXIVE_POSITION }, true);
      layout.addRelationship(end, first.holds, end);
    }
  }
}

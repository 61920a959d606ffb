import {
  destinationOf,
  inverseOf,
  type Model,
  type ModelEntity,
  type ModelRelationship,
  ownRelationships,
} from '../model/model.ts';
import type { Columns } from './columns.ts';
import type { EntityTable } from './entity-tables.ts';
import { numberedNames, type Schema } from './schema.ts';

interface JoinLink {
  kind: 'join';
  table: string;
  ownerColumn: string;
  memberColumn: string;
  positionColumn: string | undefined;
  /** The relationship is its own inverse, so a pair counts whichever way round it is stored. */
  symmetric: boolean;
}

/** Where a relationship's members are recorded. */
export type Link =
  | { kind: 'on-owner'; table: string; column: string }
  | { kind: 'on-member'; column: string; positionColumn: string | undefined }
  | JoinLink;

const REFLEXIVE = 'REFLEXIVE';

/** One side of a many-to-many: a relationship's name and the number of the entity that declares it. */
interface Side {
  name: string;
  number: number;
}

function joinLink(schema: Schema, side: Side, inverse: Side, symmetric: boolean, ordered: boolean): Link | undefined {
  // The table is named after either side, and no rule predicts which.
  for (const table of [side, inverse].map(({ number, name }) => `Z_${number}${name}`)) {
    const columns = [...(schema.get(table)?.keys() ?? [])];
    const memberBase = `Z_${inverse.number}${side.name}`;
    const ownerBase = symmetric ? REFLEXIVE : `Z_${side.number}${inverse.name}`;
    // `items` and `items2` can face each other, and then the longer name has first choice.
    const pick = (base: string, rival: string) =>
      numberedNames(columns, base).find(
        (name) => rival.length <= base.length || name !== numberedNames(columns, rival)[0],
      );
    const memberColumn = pick(memberBase, ownerBase);
    const ownerColumn = pick(ownerBase, memberBase);
    if (!memberColumn || !ownerColumn) continue;
    const positionBase = `Z_FOK_${memberBase.slice('Z_'.length)}`;
    const positionColumn = ordered ? numberedNames(columns, positionBase)[0] : undefined;
    return { kind: 'join', table, ownerColumn, memberColumn, positionColumn, symmetric: symmetric && !ordered };
  }
  return undefined;
}

/** A relationship whose storage is not in the file is left out. */
export function mapLinks(
  schema: Schema,
  model: Model,
  tables: Map<ModelEntity, EntityTable>,
  { values, positions }: Columns,
): Map<ModelRelationship, Link> {
  function linkOf(relationship: ModelRelationship, source: EntityTable): Link | undefined {
    const destinationEntity = destinationOf(model, relationship);
    const destination = destinationEntity && tables.get(destinationEntity);
    if (!destination || relationship.transient) return undefined;
    const inverse = inverseOf(model, relationship);
    if (!relationship.toMany) {
      const column = values.get(relationship);
      return column ? { kind: 'on-owner', table: source.table, column } : undefined;
    }
    if (!inverse?.toMany) {
      const column = values.get(inverse ?? relationship);
      return column ? { kind: 'on-member', column, positionColumn: positions.get(relationship) } : undefined;
    }
    const side = { name: relationship.name.toUpperCase(), number: source.number };
    const otherSide = { name: inverse.name.toUpperCase(), number: destination.number };
    return joinLink(schema, side, otherSide, inverse === relationship, relationship.ordered);
  }

  const links = new Map<ModelRelationship, Link>();
  for (const [entity, source] of tables) {
    for (const relationship of ownRelationships(entity)) {
      const link = linkOf(relationship, source);
      if (link) links.set(relationship, link);
    }
  }
  return links;
}

import { formatObjectId } from '../../protocol/object-id.ts';
import type { Column } from '../../table/column.ts';
import { quote } from '../database.ts';
import { destinationOf, familyOf, type ModelEntity, type ModelRelationship } from '../model/model.ts';
import type { Store } from '../store.ts';
import { attributeCell } from './attribute-values.ts';
import type { Cell } from './cells.ts';
import { entitySql, membersSql } from './membership.ts';

const NOT_STORED: Cell = { expressions: [], decode: () => null };

function relationshipCell(store: Store, relationship: ModelRelationship): Cell | undefined {
  const link = store.links.get(relationship);
  const destination = destinationOf(store.model, relationship);
  if (!link || !destination) return undefined;
  // The owner's row is at hand, so a key that it holds need not be looked up.
  const from =
    link.kind === 'on-owner'
      ? `${entitySql(store, destination, 't').from} AND t.Z_PK = o.${quote(link.column)}`
      : membersSql(store, link, destination, 'o.Z_PK', 't').from;
  const select = (what: string) => `(SELECT ${what} FROM ${from})`;
  if (relationship.toMany) return { expressions: [select('count(*)')], decode: (results, at) => Number(results[at]) };

  const hasFamily = destination.children.length > 0;
  const namesByNumber = new Map(familyOf(destination).map((member) => [store.tables.get(member)?.number, member.name]));
  return {
    expressions: [select('t.Z_PK'), ...(hasFamily ? [select('t.Z_ENT')] : [])],
    decode(results, at) {
      const key = results[at];
      if (typeof key !== 'bigint') return null;
      const entity = (hasFamily && namesByNumber.get(Number(results[at + 1]))) || destination.name;
      return formatObjectId({ storeUuid: store.uuid, entity, key });
    },
  };
}

/** What `fieldOf` gives for a row of `entity`, without making the row. Its table is aliased `o`. */
export function columnCell(store: Store, entity: ModelEntity, column: Column): Cell {
  switch (column.kind) {
    case 'key':
      return { expressions: ['o.Z_PK'], decode: (results, at) => `p${results[at]}` };
    case 'entity':
      return { expressions: [], decode: () => entity.name };
    case 'attribute': {
      const attribute = entity.attributes.find(({ name }) => name === column.id);
      return (attribute && attributeCell(store, attribute)) ?? NOT_STORED;
    }
    case 'relationship': {
      const relationship = entity.relationships.find(({ name }) => name === column.id);
      return (relationship && relationshipCell(store, relationship)) ?? NOT_STORED;
    }
  }
}

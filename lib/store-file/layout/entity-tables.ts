import type { Database } from '../database.ts';
import { alphabetically, familyOf, type Model, type ModelEntity, rootOf } from '../model/model.ts';
import type { Schema } from './schema.ts';

export interface EntityTable {
  /** The entity's `Z_ENT`. */
  number: number;
  /** Shared by the whole hierarchy. */
  table: string;
}

interface Registration {
  number: number;
  name: string;
}

/** Pairs entities with the rows of `Z_PRIMARYKEY`, whose names go stale when an entity is renamed. */
function register(database: Database, model: Model): Map<ModelEntity, Registration> {
  const unclaimed = new Set(
    database
      .all('SELECT Z_ENT, Z_NAME FROM Z_PRIMARYKEY')
      .map(([number, name]) => ({ number: Number(number), name: String(name) }))
      .filter(({ number }) => Number.isSafeInteger(number)),
  );
  const roots = [...model.values()].filter(({ parent }) => !parent);
  const inNumberingOrder = roots.sort(alphabetically).flatMap(familyOf);
  const clues: ((entity: ModelEntity, row: Registration, position: number) => boolean)[] = [
    (entity, row) => row.name === entity.name,
    (entity, row) => row.name === entity.renamingIdentifier,
    (_, row, position) => row.number === position + 1,
  ];
  const registered = new Map<ModelEntity, Registration>();
  for (const matches of clues) {
    for (const [position, entity] of inNumberingOrder.entries()) {
      const row = registered.has(entity) ? undefined : [...unclaimed].find((row) => matches(entity, row, position));
      if (!row) continue;
      registered.set(entity, row);
      unclaimed.delete(row);
    }
  }
  return registered;
}

/** In the order of the entities' numbers. An entity that the file has no table for is left out. */
export function mapEntityTables(database: Database, schema: Schema, model: Model): Map<ModelEntity, EntityTable> {
  const registered = register(database, model);
  const tables = new Map<ModelEntity, EntityTable>();
  for (const [entity, { number }] of [...registered].sort(([, a], [, b]) => a.number - b.number)) {
    const root = rootOf(entity);
    const table = [root.name, registered.get(root)?.name ?? root.name]
      .map((name) => `Z${name.toUpperCase()}`)
      .find((name) => schema.get(name)?.has('Z_PK') && schema.get(name)?.has('Z_ENT'));
    if (table) tables.set(entity, { number, table });
  }
  return tables;
}

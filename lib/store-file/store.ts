import type { Database } from './database.ts';
import { mapColumns, type Property } from './layout/columns.ts';
import { type EntityTable, mapEntityTables } from './layout/entity-tables.ts';
import { type Link, mapLinks } from './layout/links.ts';
import { readSchema, type Schema } from './layout/schema.ts';
import type { Model, ModelEntity, ModelRelationship } from './model/model.ts';
import { decodeModelCache } from './model/model-cache.ts';
import { defineTextFunctions } from './query/text-match.ts';
import { StoreError } from './store-error.ts';

/** The contents of the files that a store keeps large binary values in, by the name that its rows give. */
export interface ExternalFiles {
  /** Undefined if the file is missing. */
  size(name: string): number | undefined;
  read(name: string): Uint8Array | undefined;
}

/** An open store: its model, and where each part of the model lies in SQLite. */
export interface Store {
  database: Database;
  externalFiles: ExternalFiles;
  uuid: string;
  model: Model;
  tables: Map<ModelEntity, EntityTable>;
  columns: Map<Property, string>;
  links: Map<ModelRelationship, Link>;
}

function readModel(database: Database, schema: Schema): Model {
  const content = schema.has('Z_MODELCACHE')
    ? database.all('SELECT Z_CONTENT FROM Z_MODELCACHE LIMIT 1')[0]?.[0]
    : null;
  if (!(content instanceof Uint8Array)) {
    throw new StoreError(
      'This Core Data store has no model cache, so its names and types are unknown. Browse it through the agent instead.',
    );
  }
  try {
    return decodeModelCache(content);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new StoreError(`The store’s model cache cannot be decoded: ${reason}.`, { cause });
  }
}

/** @throws StoreError */
export function openStore(database: Database, externalFiles: ExternalFiles): Store {
  const schema = readSchema(database);
  if (!schema.has('Z_PRIMARYKEY') || !schema.has('Z_METADATA')) {
    throw new StoreError('This is a SQLite database, but not a Core Data store: it lacks Z_PRIMARYKEY or Z_METADATA.');
  }
  const uuid = database.all('SELECT Z_UUID FROM Z_METADATA LIMIT 1')[0]?.[0];
  if (typeof uuid !== 'string' || !/^[^/\s]+$/.test(uuid)) throw new StoreError('The store’s metadata has no UUID.');
  const model = readModel(database, schema);
  const tables = mapEntityTables(database, schema, model);
  const columns = mapColumns(schema, model, tables);
  const links = mapLinks(schema, model, tables, columns);
  defineTextFunctions(database);
  return { database, externalFiles, uuid, model, tables, columns: columns.values, links };
}

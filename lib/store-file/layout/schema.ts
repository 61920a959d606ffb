import type { Database } from '../database.ts';

/** Each table's columns with their declared types, all in upper case. */
export type Schema = Map<string, Map<string, string>>;

/** Views and virtual tables are left out: reading one would run whatever the file defines. */
export function readSchema(database: Database): Schema {
  const schema: Schema = new Map();
  const tables = database.all("SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table'");
  for (const table of tables.map(([name]) => String(name))) {
    const columns = database.all('SELECT name, type FROM pragma_table_info(?)', [table]);
    const types = columns.map(([name, type]) => [String(name).toUpperCase(), String(type).toUpperCase()] as const);
    schema.set(table.toUpperCase(), new Map(types));
  }
  return schema;
}

/** The names that are `base`, or `base` with a number appended to keep it unique, lowest first. */
export function numberedNames(names: Iterable<string>, base: string): string[] {
  return [...names]
    .filter((name) => name.startsWith(base) && /^\d*$/.test(name.slice(base.length)))
    .sort((a, b) => Number(a.slice(base.length)) - Number(b.slice(base.length)));
}

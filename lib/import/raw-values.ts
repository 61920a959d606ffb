// A store does not record an enum's raw values, and the app crashes on one that is no case's. Only a value that a
// record holds already is known to be safe.

import type { ColumnValues } from '../protocol/column-values.ts';
import { descendantsIn, type Entity } from '../protocol/model.ts';
import { MAX_PAGE_SIZE } from '../protocol/records.ts';
import type { Value, Values } from '../protocol/values.ts';
import { quote } from '../values/conventions.ts';
import { valueAt, withElements } from '../values/elements.ts';
import { rawElementOf } from '../values/swift-enums.ts';
import { formatCount } from '../values/table/count-text.ts';

const MAX_NAMED_VALUES = 5;

/** The distinct values that an entity's records hold at a dotted key. */
export type ReadValues = (entity: string, key: string, range: { limit: number }) => Promise<ColumnValues>;

export interface RawValueDoubt {
  /** The position of the first row that has such a value. */
  row: number;
  message: string;
}

interface RawValue {
  /** The enum's own key, and that of its one element. */
  name: string;
  key: string;
  /** The entities to look in. */
  owners: string[];
}

function rawValuesIn(entity: Entity, model: Entity[]): RawValue[] {
  const found = new Map<string, RawValue>();
  for (const member of [entity, ...descendantsIn(model, entity.name)]) {
    for (const { key: name, attribute } of withElements(member.attributes)) {
      const element = rawElementOf(attribute);
      if (!element) continue;
      const raw = found.get(name) ?? { name, key: `${name}.${element.name}`, owners: [] };
      // An entity's records include those of its sub-entities.
      if (!raw.owners.includes(entity.name)) raw.owners.push(member.name);
      found.set(name, raw);
    }
  }
  return [...found.values()];
}

/** A row may set the element itself, or any composite around it. */
function givenAt(attrs: Values, key: string): Value | undefined {
  const name = Object.keys(attrs).find((each) => `${key}.`.startsWith(`${each}.`));
  return name && valueAt({ given: attrs[name] ?? null }, `given${key.slice(name.length)}`);
}

/** One doubt for each enum that the rows would give a raw value which no record has. */
export async function doubtRawValues(
  rows: { attrs?: Values | undefined }[],
  { entity, model }: { entity: Entity; model: Entity[] },
  readValues: ReadValues,
): Promise<RawValueDoubt[]> {
  const doubts: RawValueDoubt[] = [];
  for (const { name, key, owners } of rawValuesIn(entity, model)) {
    const firstRows = new Map<string, number>();
    for (const [at, { attrs = {} }] of rows.entries()) {
      const value = givenAt(attrs, key) ?? null;
      if (value !== null && !firstRows.has(String(value))) firstRows.set(String(value), at);
    }
    if (firstRows.size === 0) continue;
    const counts = await Promise.all(owners.map((owner) => readValues(owner, key, { limit: MAX_PAGE_SIZE })));
    for (const { value } of counts.flatMap(({ values }) => values)) firstRows.delete(String(value));
    const [row] = firstRows.values();
    if (row === undefined) continue;
    const named = [...firstRows.keys()].slice(0, MAX_NAMED_VALUES).map((text) => quote(text));
    const more = firstRows.size > named.length ? ` or ${formatCount(firstRows.size - named.length)} more` : '';
    doubts.push({
      row,
      message: `${name} is an enum, and no record has the raw value ${named.join(', ')}${more}. The app crashes on one that is not exactly a case’s.`,
    });
  }
  return doubts;
}

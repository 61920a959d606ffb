import * as v from 'valibot';

export interface DictionarySchema<Entry> extends v.GenericSchema<Record<string, Entry>> {
  /** For the OpenAPI file, which cannot see into a custom check. */
  entrySchema(): v.GenericSchema<Entry>;
}

/**
 * Like `v.record`, which drops keys such as `constructor` and `prototype` that are legal property names.
 * An entry that `isPlainlyValid` is spared the schema, whose unions are slow.
 */
export function dictionaryOf<Entry>(
  entrySchema: () => v.GenericSchema<Entry>,
  isPlainlyValid: (entry: unknown) => boolean = () => false,
): DictionarySchema<Entry> {
  const schema = v.custom<Record<string, Entry>>(
    (input) =>
      typeof input === 'object' &&
      input !== null &&
      !Array.isArray(input) &&
      Object.values(input).every((entry) => isPlainlyValid(entry) || v.is(entrySchema(), entry)),
  );
  return Object.assign(schema, { entrySchema });
}

/** The entry under `name`, or undefined if there is none. Never one inherited from `Object`. */
export function entryNamed<Entry>(dictionary: Record<string, Entry> | undefined, name: string): Entry | undefined {
  return dictionary && Object.hasOwn(dictionary, name) ? dictionary[name] : undefined;
}

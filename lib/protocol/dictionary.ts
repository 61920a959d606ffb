import * as v from 'valibot';

/** Like `v.record`, which drops keys such as `constructor` and `prototype` that are legal property names. */
export function dictionaryOf<Entry>(entrySchema: () => v.GenericSchema<Entry>): v.GenericSchema<Record<string, Entry>> {
  return v.custom<Record<string, Entry>>(
    (input) =>
      typeof input === 'object' &&
      input !== null &&
      !Array.isArray(input) &&
      Object.values(input).every((entry) => v.is(entrySchema(), entry)),
  );
}

/** The entry under `name`, or undefined if there is none. Never one inherited from `Object`. */
export function entryNamed<Entry>(dictionary: Record<string, Entry> | undefined, name: string): Entry | undefined {
  return dictionary && Object.hasOwn(dictionary, name) ? dictionary[name] : undefined;
}

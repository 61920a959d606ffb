import { computed, type ReadonlySignal, signal } from '@preact/signals';
import * as v from 'valibot';
import type { KeyValueStorage } from './key-value-storage.ts';
import { keysToWrite, keyToRead } from './settings-keys.ts';

const VERSION = 1;

export interface Preference<Value> {
  current: ReadonlySignal<Value>;
  update(change: (before: Value) => Partial<Value>): void;
}

export type Preferences = ReturnType<typeof createPreferences>;

/** A list in which a damaged item costs only itself. */
export function tolerantList<Schema extends v.GenericSchema>(item: Schema) {
  const readItems = (items: unknown[]) =>
    items.map((each) => v.safeParse(item, each)).flatMap((read) => (read.success ? [read.output] : []));
  return v.fallback(v.pipe(v.array(v.unknown()), v.transform(readItems)), () => []);
}

const fieldsOf = (stored: unknown): Record<string, unknown> => (v.is(v.looseObject({}), stored) ? stored : {});

const isLater = (stored: unknown) => Number(fieldsOf(stored).version) > VERSION;

/** Layouts, columns and saved filters. Call `load` before `open`. */
export function createPreferences(storage: KeyValueStorage) {
  let entries: Record<string, unknown> = {};
  let writing = Promise.resolve();
  const saveError = signal<Error | undefined>(undefined);

  async function load(): Promise<void> {
    entries = await storage.getAll();
  }

  /** Every field of `schema` needs a fallback, so that a damaged one costs only itself. */
  function open<Value extends object>(
    kind: string,
    owner: string[],
    schema: v.GenericSchema<unknown, Value>,
  ): Preference<Value> {
    const key = `${kind}:${JSON.stringify(owner)}`;
    const stored = () => fieldsOf(entries[keyToRead(key, entries)]);
    const read = () => v.parse(schema, isLater(stored()) ? {} : stored());
    const current = signal(read());

    /** The change is applied again to what is stored now, so that another window's changes survive. */
    async function save(change: (before: Value) => Partial<Value>): Promise<void> {
      await load();
      if (isLater(stored())) return;
      const entry = { ...stored(), ...change(read()), version: VERSION };
      for (const target of keysToWrite(key, entries).filter((each) => !isLater(entries[each]))) {
        entries[target] = entry;
        await storage.set(target, entry);
      }
      saveError.value = undefined;
    }

    return {
      current: computed(() => current.value),
      update(change) {
        current.value = { ...current.peek(), ...change(current.peek()) };
        writing = writing
          .then(() => save(change))
          .catch((cause: unknown) => {
            saveError.value = new Error(`Your layout and filters could not be saved: ${cause}`);
          });
      },
    };
  }

  storage.onChange(() => void load());
  return { load, open, saveError: computed(() => saveError.value) };
}

import { entryNamed } from './dictionary.ts';
import { shortId } from './object-id.ts';
import { MAX_SUMMARY_LENGTH } from './records.ts';
import { abridge } from './text.ts';
import type { Values } from './values.ts';

interface Summarised {
  id: string;
  entity: string;
  attrs: Values;
}

/** What names a record: its first non-empty string among `name`, `title` and the rest, or else its key. */
export function summaryOf({ id, entity, attrs }: Summarised, attributes: { name: string; type: string }[]): string {
  const names = attributes.filter(({ type }) => type === 'String').map(({ name }) => name);
  const text = [...['name', 'title'].filter((name) => names.includes(name)), ...names]
    .map((name) => entryNamed(attrs, name))
    .find((value) => typeof value === 'string' && value !== '');
  return typeof text === 'string' ? abridge(text, MAX_SUMMARY_LENGTH) : `${entity} ${shortId(id)}`;
}

import { entryNamed } from './dictionary.ts';
import { shortId } from './object-id.ts';
import { MAX_SUMMARY_LENGTH } from './records.ts';
import { abridge } from './text.ts';
import type { Values } from './values.ts';

export const NAMING_ATTRIBUTES = ['name', 'title'];

/** What names a record comes first; the rest keep their order. */
export function namesFirst<Named extends { name: string }>(attributes: Named[]): Named[] {
  const leading = NAMING_ATTRIBUTES.flatMap((name) => attributes.filter((attribute) => attribute.name === name));
  return [...leading, ...attributes.filter((attribute) => !leading.includes(attribute))];
}

interface Summarised {
  id: string;
  entity: string;
  attrs: Values;
}

/** What names a record: its first non-empty string among `name`, `title` and the rest, or else its key. */
export function summaryOf({ id, entity, attrs }: Summarised, attributes: { name: string; type: string }[]): string {
  const text = namesFirst(attributes.filter(({ type }) => type === 'String'))
    .map(({ name }) => entryNamed(attrs, name))
    .find((value) => typeof value === 'string' && value !== '');
  return typeof text === 'string' ? abridge(text, MAX_SUMMARY_LENGTH) : `${entity} ${shortId(id)}`;
}

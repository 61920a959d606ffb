import type { Entity } from '../protocol/model.ts';
import { MAX_PAGE_SIZE, type Row } from '../protocol/records.ts';
import { formatUuid } from '../protocol/scalar-encoding.ts';
import type { Client } from './client.ts';
import { RefusedError } from './errors/refused-error.ts';
import type { Lookup } from './find-objects.ts';

/** An entity's own records that hold some text. */
interface Matches {
  entity: string;
  total: number;
  /** The first of them. */
  rows: Row[];
  /** Why the entity could not be searched. */
  problem?: string;
}

/** `search` is the spelling that found them. */
export type FoundText = Matches & { search: string };

export interface TextSearch extends Lookup {
  limit: number;
  /** Whether the server offers `own`. */
  canLeaveOutSubentities: boolean;
}

const WRAPPED_UUID =
  /^(?:urn:uuid:|x'|[{<("'“])?([\da-f]{8})[ -]?([\da-f]{4})-?([\da-f]{4})[ -]?([\da-f]{4})-?([\da-f]{4}) ?([\da-f]{8})[}>)"'”]?$/i;

/** What to search for. A UUID is taken as other tools print it too, such as in braces or without its dashes. */
function spellingsOf(text: string): string[] {
  const typed = text.trim();
  const digits = WRAPPED_UUID.exec(typed)?.slice(1).join('');
  const uuid = digits && formatUuid(digits);
  return uuid && uuid !== typed.toUpperCase() ? [uuid, typed] : [typed];
}

/** The smallest first, so that a large one does not hold up the others' results. */
export function entitiesWithText(model: Entity[]): Entity[] {
  return model
    .filter(
      ({ count, abstract, attributes }) => count > 0 && !abstract && attributes.some(({ searchable }) => searchable),
    )
    .sort((a, b) => a.count - b.count);
}

/** A refusal, as for a damaged table, is this entity's alone and does not end a search of the others. */
async function searchEntity(client: Client, entity: string, search: string, options: TextSearch): Promise<Matches> {
  const { canLeaveOutSubentities: own, limit, ...lookup } = options;
  try {
    const page = await client.records(entity, {
      ...lookup,
      search,
      own: own || undefined,
      limit: own ? limit : MAX_PAGE_SIZE,
    });
    const rows = page.rows.filter((row) => (row.entity ?? entity) === entity);
    return { entity, total: page.total - (page.rows.length - rows.length), rows: rows.slice(0, limit) };
  } catch (error) {
    if (error instanceof RefusedError && error.status >= 500)
      return { entity, total: 0, rows: [], problem: error.message };
    throw error;
  }
}

/**
 * Each entity's matches, with the spelling that found them. One request is under way at a time, to spare the app.
 * A later spelling is tried only where the ones before found nothing.
 */
export async function* findText(
  client: Client,
  entities: Entity[],
  text: string,
  options: TextSearch,
): AsyncGenerator<FoundText> {
  const [usual = '', asTyped] = spellingsOf(text);
  for (const { name } of entities) {
    const attempt = async (search: string) => ({ ...(await searchEntity(client, name, search, options)), search });
    const matches = await attempt(usual);
    yield matches.total === 0 && asTyped !== undefined ? await attempt(asTyped) : matches;
  }
}

import { CHANGE_KINDS, type Change, type ChangeList, type ServerEvent, type Transaction } from '../protocol/changes.ts';

/** One item of the Changes view: a set of changes, or a notice that some could not be listed. */
export interface Entry extends ChangeList {
  key: string;
  kind: 'saved' | 'unsaved' | 'rollback' | 'history' | 'pending' | 'notice';
  /** ISO 8601. Undefined if the store's history does not say. */
  timestamp: string | undefined;
  /** Who made the changes, or what a notice says. */
  label: string;
  total: number;
  /** How many times in a row a notice came. */
  repeats?: number;
}

export interface EntryFilter {
  /** Default: every entity. */
  entities?: Set<string> | undefined;
  /** Default: every record. */
  isWantedId?: ((id: string) => boolean) | undefined;
}

const credit = (...names: (string | null | undefined)[]) => [...new Set(names.filter(Boolean))].join(' · ');

export function entryOfEvent(event: ServerEvent & { type: 'changes' }, key: string): Entry {
  const { saved, cause, timestamp, author, context, changes, total = changes.length, counts } = event;
  const kind = saved ? 'saved' : cause === 'rollback' ? 'rollback' : 'unsaved';
  return { key, kind, timestamp, label: credit(author, context), total, changes, counts };
}

export function entryOfTransaction(transaction: Transaction): Entry {
  const { id, timestamp, author, contextName, bundleId, changes, total = changes.length, counts } = transaction;
  const label = credit(`transaction ${id}`, author, contextName, bundleId);
  return { key: `history-${id}`, kind: 'history', timestamp: timestamp ?? undefined, label, total, changes, counts };
}

/** Undefined if nothing is unsaved. */
export function entryOfPending({ changes, total = changes.length, counts }: ChangeList): Entry | undefined {
  if (total === 0) return undefined;
  return { key: 'pending', kind: 'pending', timestamp: undefined, label: '', total, changes, counts };
}

/** Only the changes that match. A cut list still matches an entity that its counts name. */
export function narrowed(list: Entry, { entities, isWantedId }: EntryFilter): Entry | undefined {
  if (!entities && !isWantedId) return list;
  const matches = ({ entity, id }: Change) => (entities?.has(entity) ?? true) && (isWantedId?.(id) ?? true);
  const changes = list.changes.filter(matches);
  const counts =
    list.counts && !isWantedId ? Object.entries(list.counts).filter(([name]) => entities?.has(name)) : undefined;
  const tallies = counts?.flatMap(([, tally]) => CHANGE_KINDS.map((kind) => tally[kind] ?? 0));
  const total = tallies?.reduce((sum, count) => sum + count, 0) ?? changes.length;
  return total > 0 ? { ...list, changes, total, counts: counts && Object.fromEntries(counts) } : undefined;
}

/** Such as `2 Book inserted, 1 Tag deleted`, in parts. */
export function tallyOf({ changes, counts }: ChangeList): { entity: string; kind: Change['kind']; count: number }[] {
  const entities = counts ? Object.keys(counts) : [...new Set(changes.map(({ entity }) => entity))];
  const countOf = (entity: string, kind: Change['kind']) =>
    counts
      ? (counts[entity]?.[kind] ?? 0)
      : changes.filter((each) => each.entity === entity && each.kind === kind).length;
  return entities
    .flatMap((entity) => CHANGE_KINDS.map((kind) => ({ entity, kind, count: countOf(entity, kind) })))
    .filter(({ count }) => count > 0);
}

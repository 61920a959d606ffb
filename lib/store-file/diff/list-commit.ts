import { CHANGE_KINDS, type Change, type ChangeList } from '../../protocol/changes.ts';
import { stringifyJson } from '../../protocol/json.ts';
import { encodeText } from '../query/stored-text.ts';
import type { StoreSource } from '../store-source.ts';
import { lastTransactionId, type Origin, originOf } from './commit-origin.ts';
import { LIVE_CUTS, type StoreDiff } from './store-diff.ts';

// The agent's limits for a save.
const MAX_CHANGES = 200;
const MAX_BYTES = 384 * 1024;
const DELETES_FIRST = 100;

export interface ListedCommit extends ChangeList, Origin {}

/** Deletes get their share first, since nothing else can show what those objects held. */
function byPrecedence(diff: StoreDiff): Change[] {
  const changes = diff.page({ ...LIVE_CUTS, kind: 'delete', offset: 0, limit: DELETES_FIRST }).changes;
  for (const kind of CHANGE_KINDS) {
    const offset = kind === 'delete' ? DELETES_FIRST : 0;
    changes.push(...diff.page({ ...LIVE_CUTS, kind, offset, limit: MAX_CHANGES - changes.length }).changes);
  }
  return changes;
}

/** What differs between two states of one store, cut as the agent cuts a save. */
export function listCommit(diff: StoreDiff, before: StoreSource, after: StoreSource): ListedCommit {
  let bytes = 0;
  const changes = byPrecedence(diff)
    .filter((change) => {
      bytes += encodeText(stringifyJson(change)).length;
      return bytes <= MAX_BYTES;
    })
    .sort((a, b) => CHANGE_KINDS.indexOf(a.kind) - CHANGE_KINDS.indexOf(b.kind));
  const since = before.read(lastTransactionId);
  return {
    ...after.read((store) => originOf(store, since, changes)),
    total: diff.total,
    changes,
    ...(changes.length < diff.total && { counts: diff.counts }),
  };
}

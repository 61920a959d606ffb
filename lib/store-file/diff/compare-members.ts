import type { Pair } from '../model/match-models.ts';
import type { ModelRelationship } from '../model/model.ts';
import { ownRowsSql } from '../query/membership.ts';
import type { Store } from '../store.ts';
import type { EntityFindings, PropertyFindings } from './findings.ts';
import type { KeySet } from './key-set.ts';
import { memberRowsOf, readMemberTexts } from './member-rows.ts';
import { onEachSide, SIDES } from './sides.ts';

const OWNERS_AT_ONCE = 1000;

/** Order counts only where both stores record it. */
export function isOrderedInBoth(stores: Pair<Store>, toMany: Pair<ModelRelationship>): boolean {
  return SIDES.every((side) => memberRowsOf(stores[side], toMany[side])?.position !== undefined);
}

/** Finds those of the suspects that are the entity's objects in both stores, and do have other members or another order. */
export function compareMembers(
  stores: Pair<Store>,
  findings: EntityFindings,
  toMany: PropertyFindings<ModelRelationship>,
  suspects: KeySet,
  onProgress: (done: number) => void,
): void {
  if (!findings.after) return;
  const objects = ownRowsSql(stores.after, findings.after);
  const inOrder = isOrderedInBoth(stores, toMany);
  for (let offset = 0; offset < suspects.size; offset += OWNERS_AT_ONCE) {
    const keys = suspects.slice(offset, OWNERS_AT_ONCE).filter((key) => !findings.insert.has(key));
    const owners = stores.after.database
      .all(`SELECT Z_PK FROM ${objects} AND Z_PK IN (${keys.join(', ')})`)
      .flatMap(([key]) => (typeof key === 'bigint' ? [key] : []));
    const texts = onEachSide((side) => readMemberTexts(stores[side], toMany[side], owners, inOrder));
    for (const owner of owners) {
      if (texts.before.get(owner) === texts.after.get(owner)) continue;
      toMany.changed.add(owner);
      findings.update.add(owner);
    }
    onProgress(Math.min(offset + OWNERS_AT_ONCE, suspects.size));
  }
}

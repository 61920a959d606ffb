import type { Pair } from '../model/match-models.ts';
import type { Integer } from '../pages/record.ts';
import { KeySet } from './key-set.ts';
import { onEachSide } from './sides.ts';

/** One side's members of a relationship, as far as a change lists them. */
export interface ListedMembers {
  count: number;
  /** The first of those that the other side lacks, and how many those are. */
  only: Integer[];
  onlyCount: number;
  /** If the members that both have are in another order: those from the first place that differs to the last. */
  order?: { offset: number; members: Integer[] };
}

function sharedLength(a: Integer[], b: Integer[], placeOf: (step: number) => number, max: number): number {
  let step = 0;
  while (step < max && a.at(placeOf(step)) === b.at(placeOf(step))) step++;
  return step;
}

/** An object that only one store has. */
export function allMembers(members: Integer[], maxMembers: number): ListedMembers {
  return { count: members.length, only: members.slice(0, maxMembers), onlyCount: members.length };
}

export function differingMembers(members: Pair<Integer[]>, inOrder: boolean, maxMembers: number): Pair<ListedMembers> {
  const others = { before: new KeySet(members.after), after: new KeySet(members.before) };
  const listed = onEachSide((side) => {
    const only = members[side].filter((key) => !others[side].has(key));
    return { ...allMembers(only, maxMembers), count: members[side].length };
  });
  if (!inOrder) return listed;
  const kept = onEachSide((side) => members[side].filter((key) => others[side].has(key)));
  if (kept.before.every((key, at) => key === kept.after[at])) return listed;

  const shorter = Math.min(members.before.length, members.after.length);
  const offset = sharedLength(members.before, members.after, (step) => step, shorter);
  const atEnd = sharedLength(members.before, members.after, (step) => -step - 1, shorter - offset);
  return onEachSide((side) => {
    const end = Math.min(members[side].length - atEnd, offset + maxMembers);
    return { ...listed[side], order: { offset, members: members[side].slice(offset, end) } };
  });
}

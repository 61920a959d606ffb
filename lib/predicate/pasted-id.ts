import { objectIdsIn } from '../protocol/object-mentions.ts';

const QUOTED_OPERAND = /(=|<>|≠|\{|,|IN\s*\()\s*["'“”„‘’«]x-coredata:/i;

/** For text that is no predicate: the object that it names. Undefined if it looks like a predicate with a mistake. */
export function pastedObjectId(text: string): string | undefined {
  // A log's description of an object quotes its neighbours with their addresses, and JSON quotes after a colon.
  return QUOTED_OPERAND.test(text) ? undefined : objectIdsIn(text)[0];
}

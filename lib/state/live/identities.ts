import { signal } from '@preact/signals';
import type { ServerEvent } from '../../protocol/changes.ts';

const MAX_KEPT = 10_000;

export type Identities = ReturnType<typeof createIdentities>;

/** Follows inserted objects from their temporary ids to their permanent ones. */
export function createIdentities() {
  const permanentIds = new Map<string, string>();
  const version = signal(0);

  return {
    /** Rises when an id has changed. */
    version,
    current: (id: string) => permanentIds.get(id) ?? id,

    /** Gives whether the event changed any id. */
    learn({ changes, renamed = {} }: ServerEvent & { type: 'changes' }): boolean {
      const listed = changes.flatMap(({ temporaryId, id }) => (temporaryId ? [[temporaryId, id] as const] : []));
      const pairs = [...listed, ...Object.entries(renamed)];
      for (const [temporaryId, id] of pairs) permanentIds.set(temporaryId, id);
      for (const oldest of permanentIds.keys()) {
        if (permanentIds.size <= MAX_KEPT) break;
        permanentIds.delete(oldest);
      }
      if (pairs.length > 0) version.value++;
      return pairs.length > 0;
    },
  };
}

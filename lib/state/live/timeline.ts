import { computed, signal } from '@preact/signals';
import { type Entry, entryOfEvent } from '../../changes/entry.ts';
import { withEntry } from '../../changes/folding.ts';
import type { ServerEvent } from '../../protocol/changes.ts';
import { NOTICES_ENDING_UNSAVED } from './notices.ts';

export const MAX_ENTRIES = 500;
export const MAX_CHANGES = 5000;

export type Timeline = ReturnType<typeof createTimeline>;

/** What the app has changed while we listened, newest first. The oldest entries give way. */
export function createTimeline() {
  const shown = signal({ entries: [] as Entry[], hasDropped: false });
  let recorded = shown.value;
  let lastKey = 0;

  function add(entry: Entry, older: Entry[]): void {
    let changeCount = 0;
    const all = withEntry(entry, older);
    const entries = all.filter((each, at) => {
      for (const { changes } of [each, ...(each.steps ?? [])]) changeCount += changes.length;
      return at === 0 || (at < MAX_ENTRIES && changeCount <= MAX_CHANGES);
    });
    recorded = { entries, hasDropped: recorded.hasDropped || entries.length < all.length };
  }

  return {
    entries: computed(() => shown.value.entries),
    hasDropped: computed(() => shown.value.hasDropped),

    record: (event: ServerEvent & { type: 'changes' }) =>
      add(entryOfEvent(event, `live-${++lastKey}`), recorded.entries),

    note(label: string): void {
      const [latest, ...older] = recorded.entries;
      const repeated = latest?.kind === 'notice' && latest.label === label ? latest : undefined;
      const endsUnsaved = NOTICES_ENDING_UNSAVED.includes(label);
      const notice = { kind: 'notice', label, timestamp: new Date().toISOString(), total: 0, endsUnsaved } as const;
      add(
        { ...notice, key: repeated?.key ?? `live-${++lastKey}`, changes: [], repeats: (repeated?.repeats ?? 0) + 1 },
        repeated ? older : recorded.entries,
      );
    },

    /** Recording goes on while the view is paused or busy; this shows what has been recorded. */
    publish(): void {
      shown.value = recorded;
    },

    clear(): void {
      recorded = { entries: [], hasDropped: false };
      shown.value = recorded;
    },
  };
}

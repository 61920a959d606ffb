import { credit, type Entry } from '../../changes/entry.ts';
import type { ChangeList } from '../../protocol/changes.ts';
import type { ListedCommit } from '../../store-file/diff/list-commit.ts';
import type { DiffSummary } from '../../store-file/worker/messages.ts';

/** The saves between two copies, as far as the server told of them. */
export interface HeardSaves {
  /** Undefined stands for one that it could not list. */
  hear(save: ChangeList | undefined): void;
  /** Undefined if the copies differ in nothing, or only by saves that the timeline has already. */
  entryFor(list: ListedCommit, summary: DiffSummary, takenAt: Date): Omit<Entry, 'key'> | undefined;
}

export function createHeardSaves(): HeardSaves {
  const listedIds = new Set<string>();
  let wasCut = false;
  let hasUnlisted = false;

  return {
    hear(save) {
      hasUnlisted ||= !save;
      wasCut ||= save !== undefined && (save.total ?? 0) > save.changes.length;
      for (const { id } of save?.changes ?? []) listedIds.add(id);
    },

    entryFor({ author, context, ...list }, { total, model, warnings }, takenAt) {
      const known = list.changes.filter(({ id }) => listedIds.has(id));
      const isAllKnown = wasCut || (known.length === list.changes.length && total <= listedIds.size);
      const hasNews = total > 0 && (hasUnlisted || !isAllKnown);
      if (!hasNews && model.length === 0) return undefined;
      const remarks = [...warnings, ...model.map(({ message }) => message)];
      if (known.length > 0 || wasCut) remarks.push('This may repeat changes of the saves that are listed around it.');
      return {
        ...list,
        total,
        kind: 'recorded',
        timestamp: takenAt.toISOString(),
        label: credit(author, context),
        remarks,
      };
    },
  };
}

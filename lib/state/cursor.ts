import { computed, effect, signal, untracked } from '@preact/signals';
import type { Rows } from './rows.ts';
import type { Selection, SelectMode } from './selection.ts';

/** Ties a selection, which is by position, to rows that load late and that move when they are read again. */
export function createCursor(rows: Rows, selection: Selection) {
  const waiting = signal<((id: string) => void) | undefined>(undefined);
  const moves = signal(0);
  let known: { id: string | undefined; stamp: string | undefined; total: number | undefined } | undefined;

  /** After a reload, other records may lie at the selected positions. */
  function realign(now: string | undefined): void {
    if (!known || known.stamp === rows.shownStamp.value) return;
    if (known.total === rows.total.value && (now === undefined || now === known.id)) return;
    const index = known.id === undefined ? undefined : rows.indexOf(known.id);
    if (index === undefined) selection.clear();
    else selection.select(index);
  }

  const idAtCursor = () => (selection.row.value === undefined ? undefined : rows.at(selection.row.value)?.id);

  effect(() => {
    const [now, stamp, total, onArrival] = [idAtCursor(), rows.shownStamp.value, rows.total.value, waiting.value];
    untracked(() => {
      realign(now);
      const id = idAtCursor();
      known = { id: id ?? (selection.row.value === undefined ? undefined : known?.id), stamp, total };
      if (!onArrival || (id === undefined && selection.row.value !== undefined)) return;
      waiting.value = undefined;
      if (id !== undefined) onArrival(id);
    });
  });

  return {
    /** Rises with each move, when the view should bring the cursor into sight. */
    moves: computed(() => moves.value),

    /** `onArrival` gets the record's id once its row has loaded, unless the cursor has moved on by then. */
    moveTo(index: number, mode: SelectMode = 'only', onArrival?: (id: string) => void): void {
      const total = rows.total.value ?? 0;
      if (total === 0) return;
      waiting.value = undefined;
      selection.select(Math.max(0, Math.min(total - 1, index)), mode);
      moves.value++;
      waiting.value = onArrival;
    },
  };
}

import { computed, type ReadonlySignal } from '@preact/signals';
import * as v from 'valibot';
import type { Column } from '../table/column.ts';
import { type Preferences, tolerantList } from './preferences.ts';

export const MIN_COLUMN_WIDTH = 36;
export const MAX_COLUMN_WIDTH = 2000;

const ColumnsSchema = v.object({
  order: tolerantList(v.string()),
  hidden: tolerantList(v.string()),
  widths: tolerantList(
    v.tuple([v.string(), v.pipe(v.number(), v.minValue(MIN_COLUMN_WIDTH), v.maxValue(MAX_COLUMN_WIDTH))]),
  ),
});

export type Columns = ReturnType<typeof createColumns>;

/** One entity's column order, widths and hiding. Settings for a property that the model has lost are kept. */
export function createColumns(
  available: ReadonlySignal<Column[]>,
  preferences: Preferences,
  appKey: string,
  entity: string,
) {
  const { current, update } = preferences.open('columns', [appKey, entity], ColumnsSchema);
  const all = computed(() => {
    const { order } = current.value;
    const place = ({ id }: Column) => (order.includes(id) ? order.indexOf(id) : order.length);
    return available.value.toSorted((a, b) => place(a) - place(b));
  });
  const visible = computed(() => {
    const shown = all.value.filter(({ id }) => !current.value.hidden.includes(id));
    return shown.length > 0 ? shown : all.value.slice(0, 1);
  });

  return {
    all,
    visible,
    widths: computed(() => new Map(current.value.widths)),

    setHidden(id: string, isHidden: boolean): void {
      update(({ hidden }) => ({ hidden: [...hidden.filter((other) => other !== id), ...(isHidden ? [id] : [])] }));
    },

    resize(id: string, width: number): void {
      update(({ widths }) => ({ widths: [...new Map(widths).set(id, width)] }));
    },

    /** Puts a column where `targetId` is now. */
    move(id: string, targetId: string): void {
      const ids = all.value.map((column) => column.id);
      const moved = ids.filter((other) => other !== id).toSpliced(ids.indexOf(targetId), 0, id);
      update(({ order }) => ({ order: [...moved, ...order.filter((other) => !moved.includes(other))] }));
    },

    reset: () => update(() => ({ order: [], hidden: [], widths: [] })),
  };
}

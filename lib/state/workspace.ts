import { batch, computed, type Signal, signal } from '@preact/signals';
import { parseObjectId } from '../protocol/object-id.ts';
import { createCatalog } from './catalog.ts';
import type { Session } from './connection.ts';
import { createDetail } from './detail.ts';
import { type Draft, isNewId } from './editing/draft.ts';
import { createEditor } from './editing/editor.ts';
import { createExporting } from './exporting.ts';
import { appKeyOf, openLayout, type TabQuery } from './layout.ts';
import { encodePlace, type Place } from './place.ts';
import type { Preferences } from './preferences.ts';
import type { Tab } from './tab.ts';
import { createTabs } from './tabs.ts';
import type { TrailFactory } from './trail.ts';

/** Whether a change is a new step of the history, or amends the current one. */
export type Step = 'push' | 'replace';

export type Workspace = ReturnType<typeof createWorkspace>;

/** Everything shown for one app. It outlives a reconnection, so `session` gives the latest one. */
export function createWorkspace(
  session: () => Session,
  preferences: Preferences,
  createTrail: TrailFactory,
  drafts: Signal<Draft[]>,
) {
  const appKey = appKeyOf(session());
  const layout = openLayout(preferences, appKey);
  const catalog = createCatalog(session);
  const tabs = createTabs(catalog, layout, preferences, appKey);
  const detail = createDetail(catalog);
  const showsModel = signal(false);
  const trail = createTrail((place) => void travelTo(place, 'replace'));
  const editor = createEditor({ catalog, drafts, zone: () => layout.current.value.zone, onWritten: refresh });
  const recordId = computed(() => {
    const id = showsModel.value ? undefined : tabs.active.value?.recordId.value;
    // A new record exists only as long as its draft.
    return id !== undefined && isNewId(id) && !editor.draftFor(id) ? undefined : id;
  });
  const showRecord = () => detail.show(isNewId(recordId.value ?? '') ? undefined : recordId.value);
  /** Where to go once the model has loaded. */
  let pending: [Place, Step] | undefined = [
    { ...trail.start, ctx: trail.start.ctx ?? layout.current.value.ctx },
    'replace',
  ];

  function currentPlace(): Place {
    const tab = tabs.active.value;
    return {
      ctx: catalog.ctx.value,
      entity: tab?.name,
      id: tab?.recordId.value,
      query: tab?.typedQuery.value,
      showsModel: showsModel.value,
    };
  }

  /** Every change of what is shown passes through here, so that history, layout and detail stay in step. */
  function navigate(step: Step, change: () => void): void {
    const [before, recordBefore] = [String(encodePlace(currentPlace())), recordId.value];
    batch(change);
    const place = currentPlace();
    trail[String(encodePlace(place)) === before && !pending ? 'replace' : step](place);
    tabs.save();
    if (recordId.value !== recordBefore) void showRecord();
  }

  function arriveAt({ entity, id, query, showsModel: wantsModel = false }: Place): void {
    const entities = catalog.entities.value ?? [];
    const firstVisit = entities.find(({ count, abstract, parent }) => count > 0 && !abstract && !parent) ?? entities[0];
    const named = catalog.entityNamed(entity ?? parseObjectId(id ?? '')?.entity);
    const name = named?.name ?? tabs.active.value?.name ?? firstVisit?.name;
    showsModel.value = wantsModel;
    if (name === undefined) return;
    const tab = tabs.activate(name);
    if (query && named) tab.setQuery(query);
    tab.recordId.value = id;
    const index = id === undefined ? undefined : tab.rows.indexOf(id);
    if (index !== undefined) tab.cursor.moveTo(index);
  }

  async function refresh(): Promise<void> {
    if (!(await catalog.load(pending ? pending[0].ctx : catalog.ctx.value))) return;
    if (!pending) return showRecord();
    const [place, step] = pending;
    navigate(step, () => arriveAt(place));
    pending = undefined;
  }

  async function travelTo(place: Place, step: Step): Promise<void> {
    if (!pending && (place.ctx ?? catalog.ctx.value) === catalog.ctx.value)
      return navigate(step, () => arriveAt(place));
    pending = [place, step];
    await batch(() => {
      tabs.renew();
      void detail.show(undefined);
      return refresh();
    });
  }

  return {
    catalog,
    layout,
    detail,
    trail,
    editor,
    exporting: createExporting(catalog),
    tabs: tabs.open,
    /** Undefined while the model is shown in its place. */
    tab: computed(() => (showsModel.value ? undefined : tabs.active.value)),
    lastEntity: computed(() => tabs.active.value?.name),
    showsModel: computed(() => showsModel.value),
    recordId,
    /** Set while what the list and the grid show may be out of date. */
    error: computed(() => catalog.error.value ?? tabs.active.value?.rows.error.value),
    refresh,
    switchContext: (ctx: string) => travelTo({ ctx, showsModel: showsModel.value }, 'push'),
    openDraft: ({ ctx, entity, id }: Draft) => travelTo({ ctx, entity: entity.name, id }, 'push'),
    closeTab: (tab: Tab) => navigate('push', () => tabs.close(tab)),
    setQuery: (changes: Partial<TabQuery>, step: Step = 'push') =>
      navigate(step, () => tabs.active.value?.setQuery(changes)),

    openEntity: (name: string) =>
      navigate('push', () => {
        tabs.activate(name);
        showsModel.value = false;
      }),

    openRecord: (id: string | undefined, step: Step = 'push') =>
      navigate(step, () => {
        if (tabs.active.value) tabs.active.value.recordId.value = id;
      }),

    openModel: () =>
      navigate('push', () => {
        showsModel.value = true;
      }),
  };
}

import { batch, computed, type Signal, signal } from '@preact/signals';
import { RefusedError } from '../client/errors/refused-error.ts';
import { parseObjectId } from '../protocol/object-id.ts';
import { createCatalog } from './catalog.ts';
import type { Session } from './connection.ts';
import { createDetail } from './detail.ts';
import { type Draft, isNewId } from './editing/draft.ts';
import { createEditor } from './editing/editor.ts';
import { createExporting } from './exporting.ts';
import { appKeyOf, EMPTY_QUERY, openLayout, type TabQuery } from './layout.ts';
import { createChanges } from './live/changes.ts';
import { createIdentities } from './live/identities.ts';
import { createLive } from './live/live.ts';
import { encodePlace, type Place, type View } from './place.ts';
import type { Preferences } from './preferences.ts';
import type { Tab } from './tab.ts';
import { createTabs } from './tabs.ts';
import type { TrailFactory } from './trail.ts';
import { until } from './waiting.ts';

/** Whether a change is a new step of the history, or amends the current one. */
export type Step = 'push' | 'replace';

export type Workspace = ReturnType<typeof createWorkspace>;

export interface WorkspaceInput {
  /** A workspace outlives a reconnection, so this gives the latest. */
  session(): Session;
  reconnect(): unknown;
  preferences: Preferences;
  createTrail: TrailFactory;
  drafts: Signal<Draft[]>;
}

/** Everything shown for one app. */
export function createWorkspace({ session, reconnect, preferences, createTrail, drafts }: WorkspaceInput) {
  const appKey = appKeyOf(session());
  const layout = openLayout(preferences, appKey);
  const catalog = createCatalog(session);
  const identities = createIdentities();
  const tabs = createTabs(layout, { catalog, preferences, appKey, identities });
  const detail = createDetail(catalog, identities);
  const changes = createChanges(catalog, identities);
  const view = signal<View | undefined>(undefined);
  const shownTab = computed(() => (view.value ? undefined : tabs.active.value));
  const trail = createTrail((place) => void travelTo(place, 'replace'));
  const editor = createEditor({ catalog, drafts, zone: () => layout.current.value.zone, onWritten: refresh });
  const recordId = computed(() => {
    const id = view.value === 'model' ? undefined : tabs.active.value?.recordId.value;
    // A new record exists only as long as its draft.
    return id !== undefined && isNewId(id) && !editor.draftFor(id) ? undefined : id;
  });
  const showRecord = () => detail.show(isNewId(recordId.value ?? '') ? undefined : recordId.value);
  const showChanges = () => view.value === 'changes' && changes.load();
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
      view: view.value,
    };
  }

  /** Every change of what is shown passes through here, so that history, layout and detail stay in step. */
  function navigate(step: Step, change: () => void): void {
    const [before, recordBefore, viewBefore] = [String(encodePlace(currentPlace())), recordId.value, view.value];
    batch(change);
    const place = currentPlace();
    trail[String(encodePlace(place)) === before && !pending ? 'replace' : step](place);
    tabs.save();
    if (recordId.value !== recordBefore) void showRecord();
    if (view.value !== viewBefore) void showChanges();
  }

  function arriveAt({ entity, id: givenId, query, view: wantedView }: Place): void {
    const id = givenId && identities.current(givenId);
    const entities = catalog.entities.value ?? [];
    const firstVisit = entities.find(({ count, abstract, parent }) => count > 0 && !abstract && !parent) ?? entities[0];
    const named = catalog.entityNamed(entity ?? parseObjectId(id ?? '')?.entity);
    const name = named?.name ?? tabs.active.value?.name ?? firstVisit?.name;
    view.value = wantedView;
    if (name === undefined) return;
    const tab = tabs.activate(name);
    if (query && named) tab.setQuery({ ...EMPTY_QUERY, ...query });
    tab.recordId.value = id;
    const index = id === undefined ? undefined : tab.rows.indexOf(id);
    if (index !== undefined) tab.cursor.moveTo(index);
  }

  async function refresh(): Promise<void> {
    if (!(await catalog.load(pending ? pending[0].ctx : catalog.ctx.value))) return;
    live.markFresh();
    if (!pending) return void (await Promise.all([showRecord(), showChanges()]));
    const [place, step] = pending;
    navigate(step, () => arriveAt(place));
    pending = undefined;
    await showChanges();
  }

  /** Waits its turn, so that it never cuts short a request that the user made. */
  async function reread(): Promise<boolean> {
    const rows = () => shownTab.value?.rows;
    await until(
      () => !(catalog.loading.value || detail.loading.value || changes.loading.value || rows()?.isFetching.value),
    );
    if (pending && catalog.error.value) await refresh();
    else await Promise.all([catalog.recount(), rows()?.reload(), showRecord(), showChanges()]);
    const errors = [catalog.error.value, rows()?.error.value, detail.error.value];
    return errors.some((error) => error instanceof RefusedError && error.code === 'busy');
  }

  function followIds(): void {
    const { current } = identities;
    batch(() => {
      for (const tab of tabs.open.value) {
        tab.recordId.value &&= current(tab.recordId.value);
        const { members } = tab.typedQuery.value;
        if (members) tab.setQuery({ members: { ...members, owner: current(members.owner) } });
      }
      for (const draft of drafts.value) draft.id = current(draft.id);
    });
  }

  const live = createLive({
    catalog,
    timeline: changes.timeline,
    identities,
    reread,
    onRenamed: followIds,
    onReplaced: reconnect,
  });

  async function travelTo(place: Place, step: Step): Promise<void> {
    if (!pending && (place.ctx ?? catalog.ctx.value) === catalog.ctx.value)
      return navigate(step, () => arriveAt(place));
    pending = [place, step];
    await batch(() => {
      tabs.renew();
      changes.reset();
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
    /** Undefined while a view is shown in its place. */
    tab: shownTab,
    live,
    changes,
    close: live.close,
    lastEntity: computed(() => tabs.active.value?.name),
    view: computed(() => view.value),
    recordId,
    /** Set while what the list and the grid show may be out of date. */
    error: computed(() => catalog.error.value ?? shownTab.value?.rows.error.value),
    refresh,
    goTo: (place: Place) => travelTo(place, 'push'),
    switchContext: (ctx: string) => travelTo({ ctx, view: view.value }, 'push'),
    openDraft: ({ ctx, entity, id }: Draft) => travelTo({ ctx, entity: entity.name, id }, 'push'),
    closeTab: (tab: Tab) => navigate('push', () => tabs.close(tab)),
    setQuery: (changes: Partial<TabQuery>, step: Step = 'push') =>
      navigate(step, () => tabs.active.value?.setQuery(changes)),

    openEntity: (name: string) =>
      navigate('push', () => {
        tabs.activate(name);
        view.value = undefined;
      }),

    openRecord: (id: string | undefined, step: Step = 'push') =>
      navigate(step, () => {
        if (tabs.active.value) tabs.active.value.recordId.value = id && identities.current(id);
      }),

    openView: (next: View | undefined) =>
      navigate('push', () => {
        view.value = next;
      }),
  };
}

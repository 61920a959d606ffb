import { computed, signal } from '@preact/signals';
import type { Entity } from '../protocol/model.ts';
import type { Context } from '../protocol/server.ts';
import type { Session } from './connection.ts';
import { createDetail } from './detail.ts';
import { createRecords } from './records.ts';
import { createResource } from './resource.ts';
import type { Source } from './source.ts';

/** Where to begin, as a link names it. */
export interface Place {
  ctx?: string | undefined;
  entity?: string | undefined;
  id?: string | undefined;
}

interface Catalog {
  ctx: string | undefined;
  entities: Entity[];
}

export type Workspace = ReturnType<typeof createWorkspace>;

/** Everything shown for one app. It outlives a reconnection, so `session` gives the latest one. */
export function createWorkspace(session: () => Session, start: Place = {}) {
  const wantedContext = signal(start.ctx);
  const contexts = signal<Context[]>([]);
  const catalog = createResource<Catalog>();
  const source = (): Source => ({ ...session(), ctx: catalog.data.value?.ctx });
  const records = createRecords(source);
  const detail = createDetail(source);
  const entityNamed = (name: string | undefined) => catalog.data.value?.entities.find((entity) => entity.name === name);
  let pending: Place | undefined = start;

  async function fetchCatalog(signal: AbortSignal): Promise<Catalog> {
    const { client } = session();
    const listed = await client.contexts({ signal });
    // Shown at once, so that a busy context cannot keep the user from switching to another.
    contexts.value = listed;
    const ctx = (listed.find(({ name }) => name === wantedContext.value) ?? listed[0])?.name;
    return { ctx, entities: await client.entities({ ctx, abstract: true, signal }) };
  }

  async function refresh(): Promise<void> {
    const loaded = await catalog.load(fetchCatalog);
    if (!loaded) return;
    const place = pending;
    pending = undefined;
    const current = place ? undefined : entityNamed(records.query.value?.entity);
    const fallback =
      loaded.entities.find(({ count, abstract, parent }) => count > 0 && !abstract && !parent) ?? loaded.entities[0];
    await Promise.all([
      current ? records.reload(current) : records.open(entityNamed(place?.entity) ?? fallback),
      place?.id ? detail.open(place.id) : detail.reload(),
    ]);
  }

  return {
    records,
    detail,
    health: computed(() => session().health),
    contexts: computed(() => contexts.value),
    ctx: computed(() => catalog.data.value?.ctx ?? wantedContext.value),
    entities: computed(() => catalog.data.value?.entities),
    entity: computed(() => entityNamed(records.query.value?.entity)),
    loading: computed(() => catalog.loading.value || records.loading.value),
    /** Set while what the list and the grid show may be out of date. */
    error: computed(() => catalog.error.value ?? records.error.value),
    entityNamed,
    refresh,

    async openEntity(name: string): Promise<void> {
      await Promise.all([detail.close(), records.open(entityNamed(name))]);
    },

    async switchContext(name: string): Promise<void> {
      pending = { entity: records.query.value?.entity };
      wantedContext.value = name;
      catalog.clear();
      await Promise.all([detail.close(), records.open(undefined), refresh()]);
    },
  };
}

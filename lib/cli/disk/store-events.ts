import { randomUUID } from 'node:crypto';
import type { ServerEvent } from '../../protocol/changes.ts';
import type { FindServed } from './served.ts';
import type { StoreAddress } from './store-on-disk.ts';
import { type StoreChange, StoreWatch } from './store-watch.ts';

const POLL_INTERVAL_MS = 40;

export interface Subscription {
  pong(): void;
  end(): void;
}

export interface StoreEvents {
  /** `onEvent` gets `hello` at once. */
  subscribe(store: StoreAddress, onEvent: (event: ServerEvent) => void): Subscription;
}

/** Tells listeners when their store changes. With none, nothing is watched. */
export function createStoreEvents(findServed: FindServed): StoreEvents {
  const launchId = randomUUID();
  const watched = new Map<string, { watch: StoreWatch; listeners: Set<(reason: StoreChange) => void> }>();
  let isPolling = false;

  function pollLater(): void {
    isPolling = watched.size > 0;
    if (isPolling) setTimeout(poll, POLL_INTERVAL_MS);
  }

  async function poll(): Promise<void> {
    const { stores } = await findServed();
    for (const [name, { watch, listeners }] of watched) {
      const reason = watch.poll(stores.find((store) => store.name === name)?.path ?? '');
      if (reason) for (const onChange of listeners) onChange(reason);
    }
    pollLater();
  }

  return {
    subscribe({ name, path }, onEvent) {
      let seq = 0;
      const onChange = (reason: StoreChange) => onEvent({ type: 'stale', reason, seq: seq++ });
      const entry = watched.get(name) ?? { watch: new StoreWatch(), listeners: new Set() };
      if (entry.listeners.size === 0) entry.watch.poll(path);
      watched.set(name, entry);
      entry.listeners.add(onChange);
      if (!isPolling) pollLater();
      onEvent({ type: 'hello', launchId, seq: seq++ });
      return {
        pong: () => onEvent({ type: 'pong', seq: seq++ }),
        end() {
          if (entry.listeners.delete(onChange) && entry.listeners.size === 0) watched.delete(name);
        },
      };
    },
  };
}

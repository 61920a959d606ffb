import { computed, signal, untracked } from '@preact/signals';
import { createConnection } from './connection.ts';
import type { Devices } from './devices.ts';
import { retryWhileAbsent } from './retry.ts';
import { createWorkspace, type Place, type Workspace } from './workspace.ts';

export type Inspector = ReturnType<typeof createInspector>;

/** Joins a connection to the workspace of whichever app it reaches. `start` applies to the first one. */
export function createInspector(devices: Devices, start?: Place) {
  const connection = createConnection(devices);
  const workspace = signal<Workspace | undefined>(undefined);
  let place = start;

  function openWorkspace(): void {
    const first = connection.session.value;
    workspace.value = first && (workspace.value ?? createWorkspace(() => connection.session.value ?? first, place));
    if (first) place = undefined;
    void workspace.value?.refresh();
  }

  // Connecting to another app passes through "no session", which discards the workspace; reconnecting does not.
  const stopOpening = connection.session.subscribe(() => untracked(openWorkspace));

  const stopRetrying = retryWhileAbsent(
    connection,
    computed(() => workspace.value?.error.value ?? workspace.value?.detail.error.value),
  );

  return {
    devices,
    connection,
    workspace: computed(() => workspace.value),

    /** Finds the app first, since its port or its abilities may have changed; the workspace then reloads. */
    refresh: connection.reconnect,

    dispose(): void {
      for (const stop of [stopOpening, stopRetrying]) stop();
      connection.disconnect();
    },
  };
}

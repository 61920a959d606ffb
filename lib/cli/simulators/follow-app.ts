import { existsSync, statSync } from 'node:fs';
import { CommandError } from '../command-error.ts';
import type { Scratch } from '../disk/scratch.ts';
import type { FindServed, Served } from '../disk/served.ts';
import { printable } from '../terminal/printable.ts';
import { listApps, storesOf } from './apps.ts';
import type { Simulator } from './devices.ts';
import { chosenSimulators, type SimulatorOptions } from './list.ts';

const MIN_SEARCH_INTERVAL_MS = 200;

/** Undefined if the app is not installed there. */
async function search(simulator: Simulator, bundleId: string, scratch: Scratch) {
  const [app] = await listApps(simulator, bundleId);
  if (!app) return undefined;
  const device = `${simulator.name} (${simulator.runtime})`;
  return {
    ...(await storesOf(app, scratch)),
    app: { id: `simulator-${simulator.udid}-${app.bundleId}`, name: app.name, device },
  };
}

function lastWritten({ stores }: Served): number {
  const files = stores.flatMap(({ path }) => [path, `${path}-wal`]);
  return Math.max(...files.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0));
}

/** A running simulator comes first, and then the one where the app last wrote. */
async function choose(bundleId: string, options: SimulatorOptions, scratch: Scratch) {
  const installs = [];
  for (const simulator of await chosenSimulators(options)) {
    const served = await search(simulator, bundleId, scratch);
    if (served) installs.push({ simulator, served });
  }
  const [best] = installs
    .filter(({ served }) => served.stores.length > 0)
    .sort(
      (a, b) =>
        Number(b.simulator.booted) - Number(a.simulator.booted) || lastWritten(b.served) - lastWritten(a.served),
    );
  if (best) return best;
  const [empty] = installs;
  throw new CommandError(
    empty
      ? `${bundleId} is on ${empty.simulator.name}, but has no store to open. ${empty.served.problem} Run the app once, then try again.`
      : `No simulator has the app ${bundleId}. “coredata-browser simulators” lists those with a store.`,
  );
}

/** An app's stores on one simulator. Each install moves them to a folder with a new name, and this follows. */
export async function servedByApp(bundleId: string, options: SimulatorOptions, scratch: Scratch): Promise<FindServed> {
  const { simulator, served: first } = await choose(bundleId, options, scratch);
  console.error(printable(`Following ${first.app.name} on ${first.app.device}.`));
  let served: Served = first;
  let searching: Promise<Served> | undefined;
  let searchedAt = performance.now();
  /** A store that is not back yet is still looked for: an app makes each one when it first needs it. */
  let mostStores = served.stores.length;

  async function searchAgain(): Promise<Served> {
    const found = await search(simulator, bundleId, scratch);
    if (found?.stores.length) served = found;
    mostStores = Math.max(mostStores, served.stores.length);
    searchedAt = performance.now();
    return served;
  }

  return async ({ thorough } = { thorough: false }) => {
    const hasMoved = !served.stores.every(({ path }) => existsSync(path));
    const interval = MIN_SEARCH_INTERVAL_MS * (hasMoved ? 1 : 10);
    const isDue = (hasMoved || served.stores.length < mostStores) && performance.now() - searchedAt > interval;
    if (!thorough && !isDue) return served;
    searching ??= searchAgain().finally(() => {
      searching = undefined;
    });
    return searching;
  };
}

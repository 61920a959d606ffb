import type { Scratch } from '../disk/scratch.ts';
import { type FindServed, servedAtPaths } from '../disk/served.ts';
import type { SimulatorOptions } from '../simulators/list.ts';

export type StoresName = { paths: string[] } | ({ app: string } & SimulatorOptions);

/** What only simulators need is loaded late, to keep start-up quick and memory down. */
export async function servedAt(name: StoresName, scratch: Scratch): Promise<FindServed> {
  if ('paths' in name) return servedAtPaths(name.paths, scratch);
  return (await import('../simulators/follow-app.ts')).servedByApp(name.app, name, scratch);
}

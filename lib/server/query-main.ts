import { answerParent } from '../hosts/node/children.ts';
import { createDiskRoutes, type DiskRoutes } from '../hosts/node/disk-routes.ts';
import { createCollector, loadRequestClass } from '../hosts/node/memory.ts';
import { createScratch } from '../hosts/node/scratch.ts';
import type { Served } from '../hosts/node/served.ts';
import { answerRelayed, type RelayedRequest } from '../store/http/relay.ts';

let routes: DiskRoutes | undefined;

const functions = {
  /** With `allowsWrites` it says what can be written. It has no guard, so it cannot write. */
  answer(request: RelayedRequest, served: Served, allowsWrites: boolean) {
    routes ??= createDiskRoutes(createScratch(process.argv[2]), ['events', 'copy'], allowsWrites ? {} : undefined);
    return answerRelayed(routes.routesFor(served), request);
  },
};

export type QueryFunctions = typeof functions;

loadRequestClass();
answerParent(functions, createCollector());

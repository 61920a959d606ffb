import { answerRelayed, type RelayedRequest } from '../../store-file/http/relay.ts';
import { createDiskRoutes } from '../disk/disk-routes.ts';
import { createScratch } from '../disk/scratch.ts';
import type { Served } from '../disk/served.ts';
import { createCollector } from '../memory.ts';

export interface Query {
  request: RelayedRequest;
  served: Served;
}

const { routesFor } = createDiskRoutes(createScratch(process.argv[2]), ['events', 'copy']);
const collectIfDue = createCollector();

process.on('message', async ({ request, served }: Query) => {
  process.send?.(await answerRelayed(routesFor(served), request), undefined, undefined, collectIfDue);
});

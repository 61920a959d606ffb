import type { Hono } from 'hono';
import { answerRelayed, type RelayedRequest } from '../../store-file/http/relay.ts';
import { createStoreRoutes } from '../../store-file/http/routes.ts';
import { createScratch } from '../disk/scratch.ts';
import { StoreOnDisk } from '../disk/store-on-disk.ts';
import { createCollector } from './memory.ts';
import type { Served } from './served.ts';

export interface Query {
  request: RelayedRequest;
  served: Served;
}

const scratch = createScratch(process.argv[2]);
const collectIfDue = createCollector();
let open: { description: string; stores: StoreOnDisk[]; routes: Hono } | undefined;

function routesFor(served: Served): Hono {
  const description = JSON.stringify(served);
  if (open?.description === description) return open.routes;
  for (const store of open?.stores ?? []) store.close();
  const stores = served.stores.map((address) => new StoreOnDisk(address, scratch));
  open = { description, stores, routes: createStoreRoutes(stores, { ...served, capabilities: ['events'] }) };
  return open.routes;
}

process.on('message', async ({ request, served }: Query) => {
  process.send?.(await answerRelayed(routesFor(served), request), undefined, undefined, collectIfDue);
});

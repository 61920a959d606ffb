import type { Hono } from 'hono';
import type { Capability } from '../../protocol/routes.ts';
import { createStoreRoutes } from '../../store/http/routes.ts';
import { createWriting } from '../../store/http/write-routes.ts';
import type { Scratch } from './scratch.ts';
import type { Served } from './served.ts';
import { StoreOnDisk } from './store-on-disk.ts';
import { createStoreWriter, type WriteOptions } from './store-writer.ts';

export interface DiskRoutes {
  /** The same routes, with all that they remember, until the stores move. */
  routesFor(served: Served): Hono;
  close(): void;
}

/** `capabilities` are those of the routes that the caller answers itself. Without `options`, nothing is written. */
export function createDiskRoutes(scratch: Scratch, capabilities: Capability[], options?: WriteOptions): DiskRoutes {
  const writer = options && createStoreWriter(options);
  const writing = writer && createWriting(writer, options);
  let open: { description: string; stores: StoreOnDisk[]; routes: Hono } | undefined;

  function close(): void {
    for (const store of open?.stores ?? []) store.close();
    writer?.forget();
    open = undefined;
  }

  return {
    close,
    routesFor(served) {
      const description = JSON.stringify(served);
      if (open?.description === description) return open.routes;
      close();
      const stores = served.stores.map((address) => new StoreOnDisk(address, scratch));
      open = { description, stores, routes: createStoreRoutes(stores, { ...served, capabilities }, writing) };
      return open.routes;
    },
  };
}

import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { CONSOLE_LABEL, DEFAULT_PORT, portsFrom } from '../protocol/server.ts';
import { errorResponse } from '../store-file/http/responses.ts';
import { createStoreRoutes } from '../store-file/http/routes.ts';
import { StoreError } from '../store-file/store-error.ts';
import { guardAccess } from './access.ts';
import { CommandError } from './command-error.ts';
import { createPageRoutes, type PageFiles } from './page-routes.ts';
import { StoreOnDisk } from './store-on-disk.ts';

const LOOPBACK = '127.0.0.1';
const MAX_HEADER_BYTES = 32 * 1024;

function open(path: string): StoreOnDisk {
  try {
    return new StoreOnDisk(path);
  } catch (error) {
    throw error instanceof StoreError ? new CommandError(`Cannot open ${path}. ${error.message}`) : error;
  }
}

async function listen(server: Server, ports: number[]): Promise<number> {
  for (const port of ports) {
    try {
      await once(server.listen(port, LOOPBACK), 'listening');
      return (server.address() as AddressInfo).port;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'EADDRINUSE') throw new CommandError(`Cannot listen on port ${port}: ${message}`);
    }
  }
  throw new CommandError(
    `Ports ${ports[0]} to ${ports.at(-1)} are all in use. Choose another with --port, or --port 0 for any.`,
  );
}

/** Serves a store file on loopback until the process is told to stop. */
export async function serve(path: string, page: PageFiles, firstPort = DEFAULT_PORT): Promise<void> {
  const store = open(path);
  const app = new Hono()
    .use(guardAccess)
    .route('/', createPageRoutes(page))
    .route('/', createStoreRoutes([store]))
    .onError(errorResponse);
  const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, getRequestListener(app.fetch));
  const port = await listen(server, firstPort === 0 ? [0] : portsFrom(firstPort));
  for (const warning of store.warnings()) console.error(`Warning: ${warning}`);
  console.log(`${CONSOLE_LABEL} http://${LOOPBACK}:${port}`);

  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  server.close();
  server.closeAllConnections();
  store.close();
}

import { once } from 'node:events';
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import * as v from 'valibot';
import { EVENTS_PATH } from '../protocol/changes.ts';
import { CONSOLE_LABEL, DEFAULT_PORT, HealthSchema } from '../protocol/server.ts';
import { responseOf } from '../store-file/http/relay.ts';
import { errorResponse } from '../store-file/http/responses.ts';
import { RequestError } from '../store-file/request-error.ts';
import type { Scratch } from './disk/scratch.ts';
import { printable } from './printable.ts';
import { guardAccess } from './server/access.ts';
import { createEventSockets } from './server/event-sockets.ts';
import { LOOPBACK, listenOnLoopback } from './server/listen.ts';
import { createCollector } from './server/memory.ts';
import { createPageRoutes, type PageFiles } from './server/page-routes.ts';
import { createQueryProcess } from './server/query-process.ts';
import type { FindServed } from './server/served.ts';

const MAX_HEADER_BYTES = 32 * 1024;

export interface ServeOptions {
  findServed: FindServed;
  scratch: Scratch;
  page: PageFiles;
  /** The script that runs queries. */
  queryEntry: string;
  /** Default: 8080. */
  port?: number | undefined;
}

/** Serves store files on loopback until the process is told to stop. */
export async function serve({
  findServed,
  scratch,
  page,
  queryEntry,
  port = DEFAULT_PORT,
}: ServeOptions): Promise<void> {
  const queries = createQueryProcess(queryEntry, findServed, scratch);
  const events = createEventSockets(findServed);
  const askHealth = () => queries.relay(new Request(`http://${LOOPBACK}/api/health`));
  let health = await askHealth();

  const app = new Hono()
    .use(guardAccess)
    .route('/', createPageRoutes(page))
    .get('/api/health', async () => {
      // It never waits behind a query.
      if (queries.isIdle()) health = await askHealth();
      return responseOf(health);
    })
    .get(EVENTS_PATH, () => {
      throw new RequestError('upgrade_required', 'This route is a WebSocket.');
    })
    .all('*', async ({ req }) => responseOf(await queries.relay(req.raw).catch(asFailure)))
    .onError(errorResponse);
  const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, getRequestListener(app.fetch));
  const collectIfDue = createCollector();
  server.on('upgrade', events.upgrade).on('request', (_, response) => response.once('close', collectIfDue));
  try {
    const chosen = await listenOnLoopback(server, port);
    const { warnings = [] } = v.parse(HealthSchema, await responseOf(health).json());
    for (const warning of warnings) console.error(`Warning: ${printable(warning)}`);
    console.log(`${CONSOLE_LABEL} http://${LOOPBACK}:${chosen}`);
    // The panel asks for the counts first, and they are remembered.
    queries.relay(new Request(`http://${LOOPBACK}/api/entities`)).catch(() => {});
    await Promise.race(['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => once(process, signal)));
  } finally {
    server.close();
    server.closeAllConnections();
    events.close();
    queries.stop();
  }
}

/** The reason for an abandoned request is a string, and Hono passes on whatever is not an Error. */
function asFailure(reason: unknown): never {
  throw reason instanceof Error ? reason : new Error(String(reason));
}

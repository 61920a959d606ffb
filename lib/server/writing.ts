import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { type Child, ChildEndedError, startChild } from '../hosts/node/children.ts';
import { MAX_BATCH_BYTES } from '../protocol/batch.ts';
import { ROUTE_ENTRIES } from '../protocol/routes.ts';
import { whyNotWritable } from '../sources/snapshots/guard.ts';
import { type RelayedRequest, responseOf } from '../store/http/relay.ts';
import { RequestError } from '../store/request-error.ts';
import type { ServerEnv } from './access.ts';
import type { AddRoutes } from './served-app.ts';
import type { WriterFunctions } from './writer-main.ts';

const WRITE_ROUTES = ROUTE_ENTRIES.map(([, route]) => route).filter(
  ({ method, capability = '' }) => method !== 'GET' && ['write', 'edit', 'batch'].includes(capability),
);

const limitBody = bodyLimit({
  maxSize: MAX_BATCH_BYTES,
  onError() {
    throw new RequestError('body_too_large', `A request may have ${MAX_BATCH_BYTES / 1024 / 1024} MiB.`);
  },
});

/**
 * With `--write`, the write routes. They run in a process of their own, since the one that reads is killed to end a
 * query. Nothing kills this one, so a write that has begun is finished, and its id is known when it is sent again.
 */
export const addWriteRoutes: AddRoutes = ({ allowsWrites, findServed, scratch, changing }) => {
  const routes = new Hono<ServerEnv>();
  if (!allowsWrites) return { routes };
  let writer: Child<WriterFunctions> | undefined;
  /** No write that was sent after this is unknown to the process, however late that starts. */
  let since = Date.now();

  async function send(request: RelayedRequest, arrival: number) {
    const served = await findServed();
    writer ??= startChild<WriterFunctions>('writer.js', scratch, {
      endsByItself: true,
      onEnd() {
        writer = undefined;
        since = Date.now();
      },
    });
    return writer.call.answer(request, served, since, arrival);
  }

  for (const { method, path } of WRITE_ROUTES) {
    routes.on(method, path.replace(/\{(\w+)\}/g, ':$1'), limitBody, async ({ req, env }) => {
      const arrival = Date.now();
      const request = { url: req.url, method, body: new Uint8Array(await req.arrayBuffer()) };
      try {
        return responseOf(await changing(() => send(request, arrival)));
      } catch (error) {
        // An error's reply would say that nothing was written, which nobody knows.
        if (error instanceof ChildEndedError) env.outgoing.destroy();
        throw error;
      }
    });
  }

  return {
    routes,
    async amendHealth(health) {
      const reasons = (await findServed()).stores.map(whyNotWritable);
      return reasons.length > 0 && reasons.every(Boolean)
        ? { ...health, readOnly: true, readOnlyReason: reasons[0] }
        : health;
    },
  };
};

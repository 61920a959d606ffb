import { answerParent } from '../hosts/node/children.ts';
import { CommandError } from '../hosts/node/command-error.ts';
import { createDiskRoutes, type DiskRoutes } from '../hosts/node/disk-routes.ts';
import { createCollector, loadRequestClass } from '../hosts/node/memory.ts';
import { createScratch } from '../hosts/node/scratch.ts';
import type { Served } from '../hosts/node/served.ts';
import type { WriteGuard } from '../hosts/node/store-writer.ts';
import { parseJson, stringifyJson } from '../protocol/json.ts';
import { printable } from '../sources/printable.ts';
import { createWriteGuard, StoreInUseError } from '../sources/snapshots/guard.ts';
import { answerRelayed, type RelayedReply, type RelayedRequest } from '../store/http/relay.ts';
import { RequestError } from '../store/request-error.ts';

/** What the guard did around a write, which its reply passes on. */
interface Aside {
  snapshot?: string | undefined;
  warnings?: string[] | undefined;
}

// The server sends one request at a time.
let served: Served;
let arrival: number;
let aside: Aside = {};
let routes: DiskRoutes | undefined;
const guardWrite = createWriteGuard(async () => served);

const guard: WriteGuard = async (store, write, request) => {
  const quitApp = ['true', '1'].includes(new URL(request.url).searchParams.get('quitApp') ?? '');
  try {
    const { result, snapshot, warnings } = await guardWrite(store, write, { quitApp });
    aside = { snapshot, warnings: warnings.length > 0 ? warnings : undefined };
    return result;
  } catch (error) {
    if (error instanceof StoreInUseError)
      throw new RequestError('store_in_use', error.message, false, { quits: error.quits });
    throw error instanceof CommandError ? new RequestError('unsupported', error.message) : error;
  }
};

function withAside(reply: RelayedReply): RelayedReply {
  if (!aside.snapshot && !aside.warnings) return reply;
  const body = stringifyJson({ ...(parseJson(new TextDecoder().decode(reply.body)) as object), ...aside });
  const headers = reply.headers.filter(([name]) => name !== 'content-length');
  return { ...reply, headers, body: new TextEncoder().encode(body) };
}

const functions = {
  async answer(request: RelayedRequest, latest: Served, since: number, arrivedAt: number): Promise<RelayedReply> {
    [served, arrival, aside] = [latest, arrivedAt, {}];
    // The server's scratch folder goes when it exits, and a write may still be under way then.
    routes ??= createDiskRoutes(createScratch(), [], { guard, since, arrivalTime: () => arrival });
    try {
      const reply = withAside(await answerRelayed(routes.routesFor(served), request));
      if (aside.snapshot)
        console.error(`The snapshot “${printable(aside.snapshot)}” holds the store from before its first edit.`);
      return reply;
    } finally {
      routes.close();
    }
  },
};

export type WriterFunctions = typeof functions;

// Ctrl-C reaches this process too. It ends once the server has gone and the app that it quit is running again.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.stderr.on('error', () => {});
loadRequestClass();
answerParent(functions, createCollector());

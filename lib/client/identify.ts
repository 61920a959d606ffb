import { type Health, HealthSchema } from '../protocol/server.ts';
import { ForeignServerError } from './errors/foreign-server-error.ts';
import { NeedsCodeError } from './errors/needs-code-error.ts';
import { RefusedError } from './errors/refused-error.ts';
import { type Call, requestJson } from './transport.ts';

export interface Identity {
  url: string;
  /** Undefined for a server that does not name its app. */
  appId: string | undefined;
  /** Undefined while the server waits for a pairing code. */
  health: Health | undefined;
}

type HealthCall = Omit<Call, 'path' | 'query'>;

export async function getHealth(call: HealthCall): Promise<Health> {
  try {
    return await requestJson(HealthSchema, { ...call, path: '/api/health' });
  } catch (error) {
    // Many other servers also put their errors in `{"error": …}`, but ours always have this route and a code.
    if (error instanceof RefusedError && (error.status === 404 || error.code === undefined)) {
      throw new ForeignServerError(call.url, `it answered HTTP ${error.status}`);
    }
    throw error;
  }
}

/** Learns which app a server belongs to, without sending it a pairing code. */
export async function identify(call: Omit<HealthCall, 'token'>): Promise<Identity> {
  try {
    const health = await getHealth({ ...call, token: undefined });
    return { url: call.url, appId: health.app?.id, health };
  } catch (error) {
    if (error instanceof NeedsCodeError) return { url: call.url, appId: error.appId, health: undefined };
    throw error;
  }
}

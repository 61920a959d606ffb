import { createRelay, responseOf } from '../http/relay.ts';
import type { FromWorker, GivenFile, Progress, ToWorker } from './messages.ts';

/** A store-file server in a worker. */
export interface LocalServer {
  fetch: typeof fetch;
  stop(): void;
}

export type StartLocalServer = typeof startLocalServer;

/** Rejects with a message for the user, or with the signal's reason. */
export async function startLocalServer(
  files: GivenFile[],
  { signal, onProgress }: { signal: AbortSignal; onProgress(progress: Progress): void },
): Promise<LocalServer> {
  signal.throwIfAborted();
  const worker = new Worker(new URL('./main.ts', import.meta.url), { type: 'module' });
  const stop = () => worker.terminate();

  const ask = (message: ToWorker, abandoned?: AbortSignal) =>
    new Promise<FromWorker>((resolve, reject) => {
      abandoned?.addEventListener('abort', () => reject(abandoned.reason));
      worker.onerror = (event) =>
        reject(new Error(`The store reader stopped: ${event.message || 'it could not be loaded'}.`));
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if ('progress' in data) onProgress(data.progress);
        else if ('failure' in data) reject(new Error(data.failure));
        else resolve(data);
      };
      worker.postMessage(message);
    });

  await ask({ files }, signal).catch((error: unknown) => {
    stop();
    throw error;
  });
  const { relay } = createRelay(async (request) => {
    const answer = await ask({ request });
    if ('reply' in answer) return answer.reply;
    throw new Error('The store reader did not answer.');
  });
  return { fetch: async (input, init) => responseOf(await relay(new Request(input, init))), stop };
}

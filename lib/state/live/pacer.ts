import { delay } from '../waiting.ts';

const MIN_REST_MS = 30;

/**
 * Runs `work` at once when asked, and again for any requests that came meanwhile. It rests as long as the work
 * took, so that a busy app spends at most half its time on us, and a slow query always gets to finish.
 */
export function createPacer(work: () => Promise<void>): () => void {
  let [isWanted, isRunning] = [false, false];

  async function run(): Promise<void> {
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        const started = performance.now();
        await work();
        await delay(Math.max(MIN_REST_MS, performance.now() - started));
      }
    } finally {
      isRunning = false;
    }
  }

  return () => {
    isWanted = true;
    if (!isRunning) void run();
  };
}

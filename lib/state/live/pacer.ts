import { delay } from '../waiting.ts';

/** Short after the first round, since a change is often followed at once by its save. */
const REST_STEP_MS = 20;
const STEADY_REST_MS = 200;

/**
 * Runs `work` at once when asked, and again for any requests that came meanwhile, so that a slow query always gets
 * to finish. The rests between keep a busy app from spending more than a third of its time on us.
 */
export function createPacer(work: () => Promise<void>): () => void {
  let [isWanted, isRunning] = [false, false];

  async function run(): Promise<void> {
    isRunning = true;
    try {
      for (let round = 1; isWanted; round++) {
        isWanted = false;
        const started = performance.now();
        await work();
        await delay(Math.max(Math.min(round * REST_STEP_MS, STEADY_REST_MS), 2 * (performance.now() - started)));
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

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';

const MAX_GROWTH_BYTES = 6 * 1024 * 1024;
const MAX_REQUESTS = 40;
/** What a first request loads is there to stay, so a collection after it would only delay the first rows. */
const FIRST_GROWTH_BYTES = 24 * 1024 * 1024;

/** Under steady work V8 would grow its young generation by more than a hundred megabytes. */
export const keepYoungHeapSmall = () => setFlagsFromString('--semi-space-growth-factor=1');

/** Node loads `Request` at its first use, and takes twice as long once any flag has changed, which voids its cached code. */
export const loadRequestClass = () => Request;

/** For work that builds a large heap once. V8 would let it grow to four times what is in use before collecting it. */
export function keepHeapTight(): void {
  keepYoungHeapSmall();
  setFlagsFromString('--heap-growing-percent=20');
  // Threads that share so small a young generation mostly wait for each other.
  setFlagsFromString('--no-parallel-scavenge');
}

/**
 * Gives a function to call between requests. SQLite's statements and the replies' buffers are large, but V8 sees
 * only their small handles, and left to itself lets hundreds of megabytes of them pile up.
 */
export function createCollector(): () => void {
  keepYoungHeapSmall();
  setFlagsFromString('--expose-gc');
  const collect: () => void = runInNewContext('gc');
  let settled = process.memoryUsage.rss() + FIRST_GROWTH_BYTES;
  let requests = 0;
  return () => {
    const resident = process.memoryUsage.rss();
    settled = Math.min(settled, resident);
    if (resident < settled + MAX_GROWTH_BYTES && ++requests < MAX_REQUESTS) return;
    collect();
    [settled, requests] = [resident, 0];
  };
}

const MAX_RESIDENT_BYTES = 2 ** 30;
const WATCHER = `const { lastWords, most } = require('node:worker_threads').workerData;
setInterval(() => {
  if (process.memoryUsage.rss() <= most) return;
  try {
    if (lastWords) require('node:fs').writeSync(2, lastWords + '\\n');
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}, 50);`;

/**
 * Ends this process if it grows past a gigabyte. This build of SQLite counts no memory, and so obeys no limit on it,
 * and only another thread can act while it works.
 */
export function limitMemory(lastWords?: string): void {
  new Worker(WATCHER, { eval: true, execArgv: [], workerData: { lastWords, most: MAX_RESIDENT_BYTES } }).unref();
}

import { once } from 'node:events';
import { join } from 'node:path';
import { watch } from 'chokidar';
import { ROOT } from '../paths.ts';

const SOURCES = ['components', 'entrypoints', 'lib', 'public', 'wxt.config.ts'];
/** A save, or a formatter, touches files several times. */
const SETTLE_MS = 100;

/** Calls `react` after the extension's sources change, one call at a time. Resolves once they are being watched. */
export async function onEdits(react: () => Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  let reacting = Promise.resolve();
  const paths = SOURCES.map((source) => join(ROOT, source));
  const watcher = watch(paths, { ignoreInitial: true }).on('all', () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      reacting = reacting.then(react).catch(console.error);
    }, SETTLE_MS);
  });
  await once(watcher, 'ready');
}

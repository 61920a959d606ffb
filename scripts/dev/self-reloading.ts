import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PAGES = ['panel.html', 'popup.html'];
const SCRIPT = 'reload.js';
const STAMP = 'build.txt';
const POLL_INTERVAL_MS = 250;

const scriptFor = (stamp: string) => `setInterval(async () => {
  const latest = await fetch('/${STAMP}', { cache: 'no-store' }).then((reply) => reply.text(), () => '');
  if (latest && latest !== '${stamp}') location.reload();
}, ${POLL_INTERVAL_MS});`;

/**
 * Has the pages in a copy of the extension reload themselves when it is written again.
 * Reloading the extension would do, but would close its panel until DevTools is opened anew.
 */
export function makeSelfReloading(folder: string): void {
  const stamp = randomUUID();
  writeFileSync(join(folder, SCRIPT), scriptFor(stamp));
  for (const page of PAGES) {
    const html = readFileSync(join(folder, page), 'utf8');
    writeFileSync(join(folder, page), html.replace('</head>', `<script src="/${SCRIPT}"></script></head>`));
  }
  // Last, so that no page loads half a build.
  writeFileSync(join(folder, STAMP), stamp);
}

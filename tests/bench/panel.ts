import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { extensionFolder } from '../../scripts/paths.ts';
import { ADDRESS, cellAt, labelled, openEntity } from '../e2e/steps.ts';
import { launchChromium } from '../support/browsers/chromium.ts';
import { launchFirefox } from '../support/browsers/firefox.ts';
import { startServe } from '../support/servers.ts';
import { paintAfter, withPanel } from './browser.ts';
import { count, median, megabytes, ms, percentile, printTable, ROW_COUNTS } from './figures.ts';
import { largeStore } from './large-store.ts';

const ROUNDS = 5;
const FRAMES = 400;
const rows = ROW_COUNTS.includes(1e6) ? 1e6 : ROW_COUNTS[0];
const path = largeStore(rows);

/** Each opens the store anew, and gives a function that closes it. */
const WAYS = {
  async serve(panel) {
    const server = await startServe(path);
    return {
      open: () => panel.fill(ADDRESS, `${server.url}\n`),
      close: () => panel.click(labelled('Disconnect')).then(server.stop),
    };
  },
  dropped: (panel) => ({ open: () => panel.drop([path]), close: () => panel.click(labelled('Close store')) }),
};

/** In each frame, moves the scrollbar by `pixels` or by `share` of its length, or turns the wheel by `wheel`. */
const scrollFrames = (panel, { pixels = 0, share = 0, wheel = 0 }) =>
  panel.evaluate(
    async (frames, step, part, deltaY) => {
      const grid = document.querySelector('.grid');
      const [intervals, drawn] = [[], []];
      grid.scrollTop = 0;
      let before = await new Promise(requestAnimationFrame);
      for (let frame = 1; frame <= frames; frame++) {
        if (deltaY) grid.dispatchEvent(new WheelEvent('wheel', { deltaY, cancelable: true }));
        else grid.scrollTop = frame * (step + part * grid.scrollHeight);
        const now = await new Promise(requestAnimationFrame);
        intervals.push(now - before);
        drawn.push(grid.querySelectorAll('.grid-row').length);
        before = now;
      }
      return { intervals, drawn };
    },
    FRAMES,
    pixels,
    share,
    wheel,
  );

async function measure(panel, way) {
  const firstRows = [];
  let opened = await way(panel);
  await opened.open();
  await openEntity(panel, 'Section');
  for (let round = 0; round < ROUNDS; round++) {
    await opened.close();
    opened = await way(panel);
    const selector = `${labelled('Section records')} ${cellAt(1, 'title')} .value`;
    const { asked, painted } = await paintAfter(panel, { selector }, opened.open);
    firstRows.push(painted - asked);
  }
  const idle = await scrollFrames(panel, {});
  const wheel = await scrollFrames(panel, { wheel: 100 });
  const screens = await scrollFrames(panel, { pixels: 100 });
  const drag = await scrollFrames(panel, { share: 1 / FRAMES });
  await panel.waitFor(cellAt(rows, '$key'), `p${rows}`);
  const [heap, workerHeap] = (await panel.heapBytes?.()) ?? [];
  await opened.close();
  return [
    ms(median(firstRows)),
    ...[idle, wheel, screens, drag].map(({ intervals }) => ms(percentile(intervals, 0.95))),
    Math.max(...wheel.drawn, ...screens.drawn, ...drag.drawn),
    ...[heap, workerHeap].map((bytes) => (bytes ? megabytes(bytes) : '')),
  ];
}

const columns = [
  ['', 'Goal'],
  ['First rows painted after connecting or dropping', '300 ms'],
  ['p95 frame at rest, the baseline', ''],
  ['p95 frame, wheel at 100 px a frame', '17 ms'],
  ['p95 frame, 25 new rows in every frame', '17 ms'],
  ['p95 frame, dragging from end to end', '17 ms'],
  ['Most rows in the DOM', 150],
  ['The panel’s heap afterwards', '100 MB'],
  ['The worker’s, which holds the file', ''],
];
for (const [name, launch] of Object.entries({ Chromium: launchChromium, Firefox: launchFirefox })) {
  await withPanel(launch, async (panel) => {
    for (const [wayName, way] of Object.entries(WAYS)) {
      const figures = [`${name}, ${wayName}`, ...(await measure(panel, way))];
      for (const [at, figure] of figures.entries()) columns[at].push(figure);
    }
  });
}
printTable(`The panel at ${count(rows)} rows`, columns);

const read = (file) => readFileSync(join(extensionFolder('chrome'), file));
const scripts = [...String(read('panel.html')).matchAll(/(?:src|href)="(\S+\.js)"/g)].map(([, file]) => read(file));
const gzipped = scripts.reduce((sum, script) => sum + gzipSync(script).length, 0);
console.log(`\nStart-up script: ${(gzipped / 1000).toFixed(1)} KB gzipped, in ${scripts.length} files. Goal: 100 KB.`);

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { writeStore } from '../../scripts/sample/write-store.ts';
import { DEMO } from '../../scripts/tools/swift.ts';
import { ADDRESS, labelled, openEntity } from '../e2e/steps.ts';
import { launchChromium } from '../support/browsers/chromium.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { startServe } from '../support/servers.ts';
import { paintAfter, withPanel } from './browser.ts';
import { count, median, megabytes, memoryOf, ms, percentile, printTable, timed } from './figures.ts';

const SAVES = 100;
const SAMPLES = 10;
const MINUTES = Number(process.env.CDB_BENCH_MINUTES ?? 5);
const now = () => performance.timeOrigin + performance.now();
const spread = (times) => [ms(median(times)), ms(percentile(times, 0.95))];

async function showTags(panel, { url }) {
  await panel.fill(ADDRESS, `${url}\n`);
  await openEntity(panel, 'Tag');
  await panel.waitFor('.live-switch[data-state="live"]');
}

/** `save` renames a tag, and gives the time at which it began to save. */
async function saveToPaint(panel, save) {
  const times = [];
  for (let step = 1; step <= SAVES; step++) {
    // Uneven, so that saves do not fall in step with frames or with polling.
    await setTimeout(120 + ((step * 7) % 41));
    const selector = '.grid-row:not([data-unsaved]) [data-column="name"]';
    const { painted, result } = await paintAfter(panel, { selector, text: `name ${step}.` }, () =>
      save(`name ${step}.`),
    );
    times.push(painted - result);
  }
  return times;
}

async function pageReads({ client }) {
  const times = [];
  for (let step = 0; step < SAVES; step++)
    times.push((await timed(() => client.records('Tag', { links: ['books'] }))).time);
  return times;
}

async function measureFile(panel) {
  const folder = mkdtempSync(join(tmpdir(), 'cdb-bench-'));
  const path = join(folder, 'Library.sqlite');
  writeStore(path);
  const database = new DatabaseSync(path);
  database.exec("PRAGMA journal_mode = WAL; UPDATE ZTAG SET ZNAME = 'open' WHERE Z_PK = 1");
  const server = await startServe(path);
  const [heard, listening] = [[], new AbortController()];
  let savedAt = 0;
  void server.client.events({
    signal: listening.signal,
    onEvent: ({ reason }) => reason === 'commit' && heard.push(now() - savedAt),
  });
  await showTags(panel, server);
  const painted = await saveToPaint(panel, (name) => {
    savedAt = now();
    database.prepare('UPDATE ZTAG SET ZNAME = ? WHERE Z_PK = 1').run(name);
    return savedAt;
  });
  listening.abort();
  const reads = await pageReads(server);
  await panel.click(labelled('Disconnect'));
  await server.stop();
  database.close();
  rmSync(folder, { recursive: true });
  return [
    ['`serve`: commit to event', ...spread(heard), '250 ms'],
    ['`serve`: commit to paint', ...spread(painted), ''],
    ['`serve`: one page read, the baseline', ...spread(reads), ''],
  ];
}

async function measureAgent(panel, app) {
  await showTags(panel, app);
  let current = 'sf';
  const painted = await saveToPaint(panel, async (name) => {
    const [, { at }] = await Promise.all([
      app.act('set', { entity: 'Tag', where: { name: current }, attrs: { name } }),
      app.act('save'),
    ]);
    current = name;
    return at;
  });
  return [
    ['Agent: save to paint', ...spread(painted), 'p95 100 ms'],
    ['Agent: one page read, the baseline', ...spread(await pageReads(app)), ''],
  ];
}

/** The panel shows the changing entity and the timeline by turns. */
async function soak(panel, app) {
  const samples = [['Seconds', 'Showing', 'Objects changed a second', 'Agent', 'Panel’s heap']];
  const listening = new AbortController();
  let changes = 0;
  const onEvent = ({ saved, total }) => {
    if (saved === false) changes += total;
  };
  void app.client.events({ signal: listening.signal, onEvent });
  await app.act('churn', { perSecond: 1000 });
  const started = now();
  for (let sample = 1; sample <= SAMPLES; sample++) {
    const [since, before, showsRows] = [now(), changes, sample % 2 === 1];
    await (showsRows ? openEntity(panel, 'Review') : panel.click('.tab-strip button', 'Changes'));
    await setTimeout(started + (sample * MINUTES * 60_000) / SAMPLES - now());
    const rate = Math.round(((changes - before) * 1000) / (now() - since));
    const memory = [memoryOf(app.child.pid), ...(await panel.heapBytes())].map(megabytes);
    samples.push([Math.round((now() - started) / 1000), showsRows ? 'Rows' : 'Changes', count(rate), ...memory]);
  }
  listening.abort();
  printTable('Memory under steady change', samples);
}

await withPanel(launchChromium, async (panel) => {
  const file = await measureFile(panel);
  // The stand-in keeps history in memory, where it would pass for a leak of the agent's.
  const app = await startDrivenDemo(['--no-history'], 0, DEMO.replace('/debug/', '/release/'));
  try {
    printTable('From a change to the screen', [
      ['', 'Median', 'p95', 'Goal'],
      ...(await measureAgent(panel, app)),
      ...file,
    ]);
    await soak(panel, app);
  } finally {
    await app.stop();
  }
});

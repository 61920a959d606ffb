import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { describeInBrowsers, describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import {
  appFiles,
  filesWithSideStores,
  finderZip,
  PHOTO_TEXT,
  patchHeaders,
  storeWithWal,
  uncheckpointedFile,
  writeFiles,
  writeScratchFile,
} from '../support/containers.ts';
import { storeWithItems } from '../support/datasets.ts';
import { copyOf, REAL_STORES } from '../support/real-stores.ts';
import { scratchFolder } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { alterStore } from '../support/store-client.ts';
import { cellAt, cells, labelled, openEntity, SETTLED_GRID } from './steps.ts';

const SEARCH = labelled('Search records');

const filesOf = ({ folder, path }) =>
  readdirSync(folder)
    .filter((name) => name.startsWith(basename(path)))
    .map((name) => join(folder, name));

/** A typed client for the worker that the panel starts next. */
async function clientForWorker(panel) {
  await panel.evaluate(() => {
    const script = document.defaultView;
    const { postMessage } = script.Worker.prototype;
    script.Worker.prototype.postMessage = function (...args) {
      script.testWorker = this;
      postMessage.apply(this, args);
    };
  });
  // A call as birpc sends it. The panel passes over a reply whose id is not its own.
  const ask = (url) =>
    new Promise((resolve) => {
      const { testWorker } = document.defaultView;
      const id = String(Math.random());
      testWorker.addEventListener('message', function onReply({ data: { i, r } }) {
        if (i !== id) return;
        testWorker.removeEventListener('message', onReply);
        resolve([r.status, new TextDecoder().decode(r.body)]);
      });
      testWorker.postMessage({ t: 'q', i: id, m: 'request', a: [{ url, method: 'GET' }] });
    });
  return createClient({
    url: 'http://127.0.0.1',
    async fetch({ url }) {
      const [status, body] = await panel.evaluate(ask, url);
      return new Response(body, { status });
    },
  });
}

async function everythingIn(client) {
  const entities = await client.entities({ abstract: true });
  const answers = [entities, await client.history(), (await client.health()).warnings];
  for (const { name, count, attributes, relationships } of entities.filter((entity) => entity.count > 0)) {
    const sort = attributes.find(({ searchable }) => searchable)?.name;
    const page = await client.records(name, { limit: 500, links: relationships.map((each) => each.name) });
    answers.push(page, await client.object(page.rows[Math.min(count, 500) >> 1].id));
    answers.push(await client.records(name, { sort, order: 'desc', search: 'E' }));
  }
  // Only `serve` has a file that can change, and so a generation.
  return answers.map((answer) => (answer?.rows ? { ...answer, generation: undefined } : answer));
}

async function expectAppStores(panel) {
  await panel.waitFor('[data-entity="Tag"] .count', '8');
  await panel.choose(labelled('Context'), 'photos');
  await panel.click(`${labelled('Photo records')} .grid-body .cell`, 'bytes');
  await panel.click(labelled('View image'));
  await panel.waitFor('.viewer', PHOTO_TEXT);
}

/** Each file is dropped on the open sample, is named once beside its cause, and leaves the sample alone. */
async function expectRefusals(browser, causes) {
  const panel = await browser.openPanel();
  await panel.drop([SAMPLE_STORE]);
  await panel.waitFor(SETTLED_GRID);
  for (const [path, cause] of causes) {
    await panel.drop([path]);
    await panel.waitFor('.opening .notice', cause);
    expect((await panel.text('.opening .notice')).split(basename(path))).toHaveLength(2);
  }
  await openEntity(panel, 'Tag');
  expect(await panel.text('.total')).toBe('7 records');
}

describeInBrowsers('a store file', (launch) => {
  test('opens from the sample button', async () => {
    const panel = await (await launch()).openPanel();
    await panel.click('.open-files button', 'sample');
    await openEntity(panel, 'Specimen');
    expect(await panel.texts(cells('int64'))).toContain('9007199254740993');
    await panel.fill(SEARCH, 'zurich\n');
    await expect.poll(async () => (await panel.text(cells('string'))).normalize()).toMatch(/^Zürich.*\nZürich.*$/);
    await panel.click(labelled('Close store'));
    await panel.waitFor('.open-files');
  });

  test.each([
    [
      'a dropped zip by Finder',
      (panel) => panel.drop([writeScratchFile('App.zip', finderZip('App.xcappdata', appFiles()))]),
    ],
    ['a picked zip', (panel) => panel.upload('input[name="files"]', writeScratchFile('App.zip', zipSync(appFiles())))],
  ])('in %s opens beside the others, with its -wal and its external files', async (_, give) => {
    const panel = await (await launch()).openPanel();
    await give(panel);
    await expectAppStores(panel);
  });

  test('of 1.5 GiB is read in place, to its last row', async () => {
    const path = storeWithItems(200_000);
    // SQLite ignores what follows its last page, and the file system stores none of it.
    truncateSync(path, 1.5 * 2 ** 30);
    const panel = await (await launch()).openPanel();
    await panel.drop([path]);
    await openEntity(panel, 'Item');
    await panel.fill(labelled('Go to row'), '200000\n');
    await panel.waitFor(cellAt(200_000, 'title'), 'Item 200000');
    await panel.fill(SEARCH, 'item 7777\n');
    await panel.waitFor('.total', '11 of 200,000');
  });
});

describeInChromium('a store file', (launch) => {
  test('is taken from the moment that the panel is drawn', async () => {
    const panel = await (await launch()).openPanel();
    const isTaken = await panel.evaluate(async () => {
      const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { src: location.href }));
      while (!frame.contentDocument.querySelector('main')) await scheduler.postTask(() => {});
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([], 'Any.sqlite'));
      return !frame.contentWindow.dispatchEvent(new DragEvent('dragover', { dataTransfer, cancelable: true }));
    });
    expect(isTaken).toBe(true);
  });

  test.each([
    ['dropped', (panel, folder) => panel.drop([folder])],
    ['picked', (panel, folder) => panel.upload('input[name="folder"]', folder)],
  ])('in a %s .xcappdata opens beside the others', async (_, give) => {
    const panel = await (await launch()).openPanel();
    await give(panel, writeFiles(join(scratchFolder(), 'App.xcappdata'), appFiles()));
    await expectAppStores(panel);
  });

  test.each([
    ['folder', () => writeFiles(join(scratchFolder(), 'App'), filesWithSideStores())],
    ['zip', () => writeScratchFile('App.zip', zipSync(filesWithSideStores()))],
  ])('that is the app’s own comes first in a dropped %s, which keeps the key of its settings', async (_, make) => {
    const panel = await (await launch()).openPanel();
    const inBrowser = await clientForWorker(panel);
    await panel.drop([make()]);
    await panel.waitFor('[data-entity="Tag"] .count', '7');
    await panel.waitFor(SETTLED_GRID);
    expect((await inBrowser.health()).app.id).toMatch(/^dropped-.*-tips-store$/);
  });

  test('that cannot be opened says why, and leaves the open store alone', async () => {
    const sample = readFileSync(SAMPLE_STORE);
    const huge = writeScratchFile('Huge.sqlite', sample);
    truncateSync(huge, 3 * 2 ** 30);
    const bomb = Buffer.from(zipSync({ a: sample, b: sample }));
    patchHeaders(bomb, 'PK\x01\x02', (at) => bomb.writeUInt32LE(3 * 2 ** 30, at + 24));
    const causes = [
      [writeScratchFile('Empty.sqlite', ''), 'is empty'],
      [writeScratchFile('Cut.sqlite', sample.subarray(0, 9000)), 'truncated'],
      [writeScratchFile('Locked.sqlite', sample.toReversed()), 'probably encrypted'],
      [alterStore(join(scratchFolder(), 'plain.db'), 'CREATE TABLE t (a)'), 'not a Core Data store'],
      [writeScratchFile('App.sqlite-wal', storeWithWal()['-wal']), 'App.sqlite, is needed too'],
      [writeScratchFile('New.sqlite', uncheckpointedFile()), 'Copy the store together with its -wal'],
      [huge, 'larger than the 2 GiB that opens in the browser. Open it with “coredata-browser serve”'],
      [writeScratchFile('bomb.zip', bomb), 'unpacks to more than 4 GiB. Open it with'],
    ];
    await expectRefusals(await launch(), causes);
  });
});

describeLogic('a store file', (launch) => {
  test('in a zip of too many entries is refused', async () => {
    const crowd = Object.fromEntries(Array.from({ length: 50_001 }, (_, at) => [`f${at}`, new Uint8Array()]));
    const zip = writeScratchFile('crowd.zip', zipSync(crowd, { level: 0 }));
    await expectRefusals(await launch(), [[zip, 'more than 50,000 entries. Open it with']]);
  });

  test.each(REAL_STORES)('gives the same answers in the browser as from serve, for $name', async (entry) => {
    const copy = copyOf(entry, 'Test.sqlite');
    const [server, panel] = [await borrowServe(copy.path), await (await launch()).openPanel()];
    const inBrowser = await clientForWorker(panel);
    await panel.drop(filesOf(copy));
    await panel.waitFor(SETTLED_GRID);
    expect(await everythingIn(inBrowser)).toEqual(await everythingIn(server.client));
  });
});

describeLogic.repeatedInFirefox('a store file', (launch) => {
  test.skipIf(REAL_STORES.length === 0)(
    'bookmarks shows its ten rows when dropped, warns without its -wal, and takes it later',
    async () => {
      const entry = REAL_STORES.find(({ name }) => name === 'bookmarks');
      const [copy, panel] = [copyOf(entry), await (await launch()).openPanel()];
      await panel.drop(filesOf(copy));
      await panel.waitFor('.total', '10 records');
      expect([(await panel.texts(cells('uuid'))).length, await panel.texts('.notice')]).toEqual([10, []]);
      await panel.drop([copy.path]);
      await panel.waitFor('.notice.warning', 'rows may be missing');
      await panel.waitFor('.total', '0 records');
      await panel.click(`.notice ${labelled('Dismiss')}`);
      await expect.poll(() => panel.texts('.notice')).toEqual([]);
      await panel.drop([`${copy.path}-wal`]);
      await panel.waitFor('.total', '10 records');
      await panel.click(labelled('Refresh'));
      await panel.waitFor('.toast', 'These files were read at');
    },
  );
});

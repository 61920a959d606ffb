import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { storeWithItems } from '../support/datasets.ts';
import { scratchFolder, scratchStore, swiftPrefix } from '../support/servers.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { shellJson } from '../support/shell.ts';
import { ADD_TAG, alterStore } from '../support/store-client.ts';
import { panelOnApp } from './on-app.ts';
import { panelOnStore } from './on-store.ts';
import { takeSnapshot } from './snapshot-steps.ts';
import { cells, downloaded, downloadedZip, labelled, openEntity, showView } from './steps.ts';

const CHANGES = '.differences > .change';
const field = (name) => `.differences [data-field="${name}"] dd`;
const solaris = (attrs) => ({ entity: 'Book', where: { title: 'Solaris' }, attrs });

async function compareWithNow(panel, total) {
  await panel.click('.invitation button', 'Compare with now');
  await panel.waitFor('.result-bar strong', total);
  await panel.waitFor(CHANGES);
}

describeLogic.repeatedInFirefox('Compare', (launch) => {
  test.skipIf(!swiftPrefix)('shows what an app saved since a snapshot, and not what is unsaved', async () => {
    const { app, panel, browser } = await panelOnApp(launch);
    await takeSnapshot(panel);
    await app.act('set', solaris({ copies: 12 }));
    await app.act('insert', { entity: 'Tag', attrs: { name: '<b>new</b>' } });
    await app.act('delete', { entity: 'Tag', where: { name: 'unused' } });
    await app.act('save');
    await app.act('set', solaris({ copies: 99 }));
    await compareWithNow(panel, '3 changes');
    expect(await panel.texts('.entity-counts button')).toEqual(['Book~1', 'Tag+1−1']);
    expect(await panel.text(field('copies'))).toBe('9 → 12');
    expect(await panel.texts(field('name'))).toEqual(['<b>new</b>', 'unused']);

    await panel.click(labelled('Export the comparison as JSON'));
    const { counts, changes } = JSON.parse(await downloaded(browser, 'diff.json'));
    expect(counts.Tag).toEqual({ insert: 1, update: 0, delete: 1 });
    expect(changes[1]).toMatchObject({ summary: 'Solaris', before: { copies: 9 }, after: { copies: 12 } });

    await app.act('save');
    await panel.click('.result-bar button', 'Changed since');
    await panel.waitFor(field('copies'), '9 → 99');
  });

  test('shows what changed in a served file, and the snapshot can be named and browsed', async () => {
    const path = scratchStore();
    const { panel } = await panelOnStore(launch, path);
    await takeSnapshot(panel);
    await panel.waitFor('.snapshot-place', 'until DevTools closes. To keep them, connect with the pairing code');
    alterStore(path, "UPDATE ZTAG SET ZNAME = 'renamed' WHERE ZNAME = 'unused'");
    await compareWithNow(panel, '1 change');
    expect(await panel.text(field('name'))).toBe('unused → renamed');

    await panel.click(labelled('Name of Snapshot 1'));
    await panel.press('Control', 'a');
    await panel.type(labelled('Name of Snapshot 1'), 'Before the tap\n');
    await panel.click('.snapshots [aria-label^="Browse"][aria-label*="Before the tap"]');
    await panel.waitFor('.browsing', 'Before the tap');
    await openEntity(panel, 'Tag');
    expect(await panel.texts(cells('name'))).toContain('unused');
    await panel.click('.browsing button');
    await panel.waitFor(field('name'), 'unused → renamed');
  });
});

describeInChromium.repeatedInFirefox('Compare', (launch) => {
  test.skipIf(!swiftPrefix)('Download store gives a zip that opens in the panel and in the shell', async () => {
    const { panel, browser } = await panelOnApp(launch);
    await panel.click(labelled('Download store'));
    const path = join(scratchFolder(), 'Library.zip');
    writeFileSync(path, await downloadedZip(browser));
    expect((await shellJson(['query', path, 'Book'])).total).toBe(20);
    await panel.drop([path]);
    await panel.waitFor(labelled('Close store'));
    await panel.waitFor('.grid', 'Solaris');
  });
});

describeLogic('Compare', (launch) => {
  test('opens each record from the side that has it', async () => {
    const path = scratchStore();
    const { panel } = await panelOnStore(launch, path);
    await takeSnapshot(panel);
    alterStore(path, `DELETE FROM ZCHAPTER WHERE ZTITLE = 'The Pool of Tears'; ${ADD_TAG}`);
    await compareWithNow(panel, '3 changes');

    async function opensInCopy(link, label, copyName) {
      await panel.click(link, label);
      await panel.waitFor('.browsing', copyName);
      await panel.waitFor('.detail', label);
      await panel.click('.browsing button');
      await panel.waitFor(CHANGES);
    }
    await opensInCopy(`${CHANGES}[data-kind="delete"] .subject`, 'The Pool of Tears', 'Snapshot 1');
    await opensInCopy(`${field('chapters')} del button`, 'The Pool of Tears', 'Snapshot 1');
    await panel.click(`${CHANGES}[data-kind="update"] .subject`);
    await panel.waitFor('.detail', 'Alice');
    expect(await panel.texts('.browsing')).toEqual([]);
    alterStore(path, 'DELETE FROM ZTAG WHERE Z_PK = (SELECT max(Z_PK) FROM ZTAG)');
    await opensInCopy(`${CHANGES}[data-kind="insert"] .subject`, 'Tag', 'The compared copy');
  });

  test('a snapshot of a closed store in WAL mode is not taken for one that has lost its -wal', async () => {
    const path = alterStore(scratchStore(), 'PRAGMA journal_mode = WAL');
    const { panel, browser } = await panelOnStore(launch, path);
    await takeSnapshot(panel);
    alterStore(path, ADD_TAG);
    await compareWithNow(panel, '1 change');
    expect(await panel.texts('.store-comparison .notice')).toEqual([]);
    await panel.click(labelled('Download store'));
    expect(Object.keys(unzipSync(await downloadedZip(browser)))).toEqual(['Test.sqlite', 'Test.sqlite-wal']);
  });

  test('a snapshot of a dropped zip downloads as a zip that opens', async () => {
    const [given, saved] = ['Given.zip', 'Saved.zip'].map((name) => join(scratchFolder(), name));
    writeFileSync(given, zipSync({ 'Library.sqlite': readFileSync(scratchStore()) }));
    const browser = await launch();
    const panel = await browser.openPanel();
    await panel.drop([given]);
    await takeSnapshot(panel);
    await panel.click(labelled('Export Snapshot 1'));
    writeFileSync(saved, await downloadedZip(browser));
    expect((await shellJson(['query', saved, 'Book'])).total).toBe(20);
  });

  test('pages and narrows many changes, between two snapshots and either way round', async () => {
    const path = storeWithItems(1000);
    const { panel } = await panelOnStore(launch, path);
    await takeSnapshot(panel);
    alterStore(path, "UPDATE ZITEM SET ZTITLE = ZTITLE || '!' WHERE Z_PK > 10; DELETE FROM ZITEM WHERE Z_PK <= 10");
    await takeSnapshot(panel);
    alterStore(path, 'DELETE FROM ZITEM');
    await panel.choose(labelled('Later side'), '2');
    await panel.choose(labelled('Earlier side'), '1');
    await panel.waitFor('.result-bar strong', '1,001 changes');
    await panel.fill(labelled('Page of changes'), '20\n');
    await panel.waitFor(field('title'), 'Item 1000 → Item 1000!');
    await panel.choose(labelled('Kind of change'), 'delete');
    await panel.waitFor('.result-bar strong', '10 of 1,001');
    await panel.click(labelled('Swap the sides'));
    await panel.waitFor('.entity-counts', 'Item+10~990');
  });

  test('shows a new order, and a blob that changed at the same size', async () => {
    const path = scratchStore();
    const { panel } = await panelOnStore(launch, path);
    await takeSnapshot(panel);
    alterStore(
      path,
      `UPDATE ZCHAPTER SET Z_FOK_BOOK = 3500 WHERE ZTITLE = 'Down the Rabbit-Hole';
       UPDATE ZCOVER SET ZIMAGE = unhex('01' || hex(zeroblob(104))) WHERE Z_PK = 1`,
    );
    await compareWithNow(panel, '2 changes');
    expect(await panel.text(`${field('chapters')} .order`)).toBe(
      'From place 1: Down the Rabbit-Hole, The Pool of Tears → The Pool of Tears, Down the Rabbit-Hole',
    );
    expect(await panel.text(field('image'))).toBe('104 bytes → 104 bytes with other content');
  });

  test('compares an open file with a dropped one, finds a difference deep in a text, and refuses junk', async () => {
    const [before, after] = ['a', 'b'].map((letter) =>
      alterStore(scratchStore(), `UPDATE ZTAG SET ZNAME = hex(zeroblob(2000)) || '${letter}' WHERE Z_PK = 1`),
    );
    const panel = await (await launch()).openPanel();
    await panel.drop([after]);
    await showView(panel, 'Compare');
    await panel.waitFor('.invitation', 'Drop another copy');
    await panel.drop([before]);
    await panel.waitFor(field('name'), 'they differ further on');
    await panel.click('.differences button', 'Show what was cut');
    await expect.poll(() => panel.texts(`${field('name')} mark`)).toEqual(['a', 'b']);

    const junk = join(scratchFolder(), 'junk.sqlite');
    writeFileSync(junk, 'no store');
    await panel.drop([junk]);
    await panel.waitFor('.store-comparison .notice', 'junk.sqlite');
    expect(await panel.texts('.snapshots li')).toHaveLength(1);
  });
});

describeInChromium('Compare', (launch) => {
  test('the served page offers snapshots, and the download', async () => {
    const [server, browser] = await Promise.all([sampleServer(), launch()]);
    const page = await browser.openPage(server.url);
    await showView(page, 'Compare');
    await page.waitFor('.invitation', 'Take a snapshot of the store');
    await page.click(labelled('Download store'));
    expect((await downloadedZip(browser)).subarray(0, 2).toString()).toBe('PK');
  });
});

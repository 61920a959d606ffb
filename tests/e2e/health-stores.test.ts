import { copyFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { builtStore, referenceSql } from '../support/check.ts';
import { forThisTest, scratchFolder, startServe } from '../support/servers.ts';
import { ADD_TAG, alterStore, entity } from '../support/store-client.ts';
import { cells, connectedPanel, downloaded, labelled, openEntity, SETTLED_GRID, showView } from './steps.ts';

const HEADLINE = '.health .headline';
const OUTDATED = '.health-result[data-standing="stale"]';

/** A is sound. In B, 250 reviews are of a book that is gone, which no filter selects. */
function twoStores() {
  const folder = scratchFolder();
  const [a, b] = ['A.sqlite', 'B.sqlite'].map((name) => join(folder, name));
  copyFileSync(builtStore('INSERT INTO ZNOTE (Z_ENT) VALUES (1)', [entity('Note')]), a);
  copyFileSync(
    builtStore(`WITH RECURSIVE n(k) AS (SELECT 1001 UNION ALL SELECT k + 1 FROM n WHERE k < 1250)
      INSERT INTO ZREVIEW (Z_PK, Z_ENT, ZSTARS, ZTEXT, ZBOOK) SELECT k, Z_ENT, ZSTARS, ZTEXT, 999 FROM n, ZREVIEW WHERE Z_PK = 1`),
    b,
  );
  return { folder, a, b };
}

async function healthOfDropped(launch, paths) {
  const panel = await (await launch()).openPanel();
  await panel.drop(paths);
  await panel.waitFor(SETTLED_GRID);
  await showView(panel, 'Health');
  return panel;
}

describeLogic('Health', (launch) => {
  test('checks every store of a server, reaches all records of a finding in another, and marks an old result', async () => {
    const { folder, a } = twoStores();
    const server = await forThisTest(startServe(folder));
    const browser = await launch();
    const panel = await connectedPanel(browser, server.url);
    await showView(panel, 'Health');
    await panel.click('.invitation button', 'Check now');
    await panel.waitFor(HEADLINE, 'in 2 stores');
    expect(await panel.texts('.overview li')).toEqual(['A: Nothing found', expect.stringMatching(/^B: 1 error/)]);
    expect(await panel.texts(OUTDATED)).toEqual([]);
    await panel.click(labelled('Export the report as JSON'));
    const { findings } = JSON.parse(await downloaded(browser, 'check.json'));
    expect([findings[0].store, findings[0].count, findings[0].ids.length]).toEqual(['B', 250, 100]);

    alterStore(a, 'INSERT INTO ZNOTE (Z_ENT) VALUES (1)');
    await panel.waitFor(OUTDATED);
    await panel.waitFor('.health > .notice', 'changed since');

    await panel.choose('[data-rule="dangling"] select', '200');
    await expect.poll(async () => (await panel.texts(cells('$key')))[0]).toBe('p1201');
    await showView(panel, 'Health');
    await panel.waitFor(HEADLINE, 'in 2 stores');
  });

  test('marks a result once a store that is not on show has changed', async () => {
    const { folder, a, b } = twoStores();
    const panel = await connectedPanel(await launch(), (await forThisTest(startServe(folder))).url);
    await showView(panel, 'Health');
    await panel.click('.invitation button', 'Check now');
    await panel.waitFor(HEADLINE, 'in 2 stores');
    expect(await panel.texts(OUTDATED)).toEqual([]);
    const isFirstOnShow = (await panel.read('header select', 'value')) === 'A';
    alterStore(isFirstOnShow ? b : a, isFirstOnShow ? ADD_TAG : 'INSERT INTO ZNOTE (Z_ENT) VALUES (1)');
    await panel.waitFor(OUTDATED);
  });

  test('counts a dropped store that will not open as damaged', async () => {
    const { a, b } = twoStores();
    truncateSync(b, 10_000);
    const panel = await healthOfDropped(launch, [a, b]);
    await panel.waitFor(HEADLINE, '1 error in 2 stores');
    await panel.waitFor('.unchecked', 'truncated');
  });

  test('counts a store that a server could not open', async () => {
    const { folder, b } = twoStores();
    truncateSync(b, 10_000);
    const panel = await connectedPanel(await launch(), (await forThisTest(startServe(folder))).url);
    await showView(panel, 'Health');
    await panel.click('.invitation button', 'Check now');
    await panel.waitFor(HEADLINE, '1 error in 2 stores');
  });

  test('gives no count for an entity that could not be counted', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([builtStore('DROP TABLE ZTAG')]);
    await panel.waitFor(SETTLED_GRID);
    expect(await panel.text('[data-entity="Tag"] .count')).toBe('?');
    await openEntity(panel, 'Tag');
    expect(await panel.text('.total')).toBe('');
  });

  test('calls no external file gone of a store dropped alone', async () => {
    const gone = referenceSql('7B1E0C52-94D3-4A68-B0F7-3C5A8E21D946');
    const panel = await healthOfDropped(launch, [builtStore(`UPDATE ZCOVER SET ZIMAGE = ${gone} WHERE Z_PK = 1`)]);
    await panel.waitFor('.skipped', 'Drop the folder');
    expect(await panel.text(HEADLINE)).not.toContain('error');
  });
});

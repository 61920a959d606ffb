import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect } from 'vitest';
import { CLI, DAMAGED_STORE, ROOT, SAMPLE_STORE } from '../../scripts/paths.ts';
import { describeInBrowsers, describeInChromium, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import {
  forThisTest,
  scratchFolder,
  scratchStore,
  start,
  startDemo,
  startServe,
  swiftPrefix,
} from '../support/servers.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { ADD_TAG, alterStore } from '../support/store-client.ts';
import { takeSnapshot } from './snapshot-steps.ts';
import { detailValue, downloadedZip, labelled, openEntity, SETTLED_GRID, showView } from './steps.ts';

/** All that a later page from the same address could read. */
const leftInBrowser = () =>
  JSON.stringify([{ ...localStorage }, { ...sessionStorage }, document.cookie, window.name, history.state]);

/** Both browsers are set to find this name on loopback. As at a phone's address, the page is no secure context. */
async function plainTab(browser, url) {
  const page = await browser.openPage(url.replace('127.0.0.1', 'phone.local'));
  await page.waitFor(SETTLED_GRID);
  expect(await page.evaluate(() => document.defaultView.isSecureContext)).toBe(false);
  return page;
}

async function compareAndCheck(page) {
  await page.click('.invitation button', 'Compare with now');
  await page.waitFor('.result-bar strong', '1 change');
  await page.waitFor('.differences [data-field="name"] dd', 'new');
  await showView(page, 'Health');
  await page.click('.invitation button', 'Check now');
  await page.waitFor('.passed', 'Damage to the file');
}

async function openDroppedStore(page) {
  await openEntity(page, 'Tag');
  await page.drop([DAMAGED_STORE]);
  await page.waitFor(labelled('Close store'));
  await showView(page, 'Health');
  await page.waitFor('.health .headline', 'errors');
}

const fetchedFiles = () => performance.getEntriesByType('resource').map(({ name }) => name.split('/').at(-1));

async function untilViewsAreFetched(page) {
  const views = (await page.evaluate(() => document.querySelector('meta[name="views"]').content)).split(' ');
  await expect.poll(() => page.evaluate(fetchedFiles)).toEqual(expect.arrayContaining(views));
}

describeInBrowsers('the served page at a plain http address', (launch) => {
  test.skipIf(!swiftPrefix)(
    'takes a snapshot, imports, compares and checks an app, and opens a dropped store',
    async () => {
      const [app, browser] = await Promise.all([forThisTest(startDrivenDemo(['--write'])), launch()]);
      const page = await plainTab(browser, app.url);
      await takeSnapshot(page);
      await openEntity(page, 'Tag');
      await page.drop([writeScratchFile('tags.csv', 'name\nnew\n')]);
      await page.click('dialog .primary:enabled', 'Import 1 record');
      await page.waitFor('.toast', 'Imported');
      expect((await app.client.records('Tag')).rows.map(({ summary }) => summary)).toContain('new');
      await showView(page, 'Compare');
      await compareAndCheck(page);
      await openDroppedStore(page);
    },
  );
});

describeInBrowsers('the served page', (launch) => {
  test('opens the entity and record that its link names, styled under its policy', async () => {
    const [server, browser] = await Promise.all([sampleServer(), launch()]);
    const [{ id }] = (await server.client.records('Specimen')).rows;
    const page = await browser.openPage(`${server.url}/lab?ctx=Library&entity=Specimen&id=${encodeURIComponent(id)}`);
    await expect.poll(() => page.text(detailValue('int64'))).toBe('9007199254740993');
    await page.waitFor('.grid', 'punctuation');
    expect(await page.evaluate(() => getComputedStyle(document.body).fontSize)).toBe('12px');
  });
});

describeInChromium.repeatedInFirefox('the served page', (launch) => {
  test.skipIf(!swiftPrefix)('takes the code from the printed URL, and leaves it nowhere', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDemo(['--auth', 'always'])), launch()]);
    const page = await browser.openPage(`${app.url}/#token=${app.token}`);
    await page.waitFor('.grid', 'Solaris');
    expect(await page.evaluate(() => location.href)).not.toContain(app.token);
    await page.click(labelled('Refresh'));
    await page.click('[data-entity="Tag"]');
    await page.waitFor('.grid', 'gothic');
    expect(await page.evaluate(leftInBrowser)).toContain('device:');
    expect(await page.evaluate(leftInBrowser)).not.toContain(app.token);

    const second = await browser.openPage(app.url);
    await second.enter(labelled('Pairing code'), app.token);
    await second.waitFor('.grid');
    expect(await second.evaluate(leftInBrowser)).not.toContain(app.token);
  });

  test.skipIf(!swiftPrefix)('opens a view after the app has gone, and says why a worker cannot start', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDemo()), launch()]);
    const page = await plainTab(browser, app.url);
    await untilViewsAreFetched(page);
    expect((await page.evaluate(fetchedFiles)).filter((name) => /worker|wasm/.test(name))).toEqual([]);
    await app.stop();
    await showView(page, 'Health');
    await page.waitFor('.invitation button', 'Check now');
    await page.drop([DAMAGED_STORE]);
    await page.waitFor('.failed-load', 'did not answer');
  });

  test('takes a snapshot, compares and checks a served file, and opens the zip that it downloads', async () => {
    const path = scratchStore();
    const [server, browser] = await Promise.all([forThisTest(startServe(path)), launch()]);
    const page = await plainTab(browser, server.url);
    await takeSnapshot(page);
    alterStore(path, ADD_TAG);
    await compareAndCheck(page);

    await openEntity(page, 'Tag');
    await page.click(labelled('Download store'));
    await page.drop([writeScratchFile('Store.zip', await downloadedZip(browser))]);
    await page.waitFor(labelled('Close store'));
    await page.waitFor(SETTLED_GRID, 'new');
  });

  test('asks for a reload once its server has another build, and works after that', async () => {
    const installed = scratchFolder();
    cpSync(dirname(CLI), installed, { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
    const command = [process.execPath, join(installed, basename(CLI)), 'serve', SAMPLE_STORE, '--port', '0'];
    const [server, browser] = await Promise.all([forThisTest(start(command)), launch()]);
    const page = await plainTab(browser, server.url);

    const [listing, html] = ['lab.json', 'lab.html'].map((name) => join(installed, 'page', name));
    const { build } = JSON.parse(readFileSync(listing, 'utf8'));
    for (const path of [listing, html]) writeFileSync(path, readFileSync(path, 'utf8').replaceAll(build, 'newer'));
    await page.drop([DAMAGED_STORE]);
    await page.waitFor('.failed-load', 'older build');
    await page.click('.failed-load button', 'Reload the page');
    await expect.poll(() => page.evaluate(() => document.querySelector('script').src)).toContain('/lab/newer/');
    await page.waitFor(SETTLED_GRID);
    await openDroppedStore(page);
  });

  test.skipIf(!swiftPrefix)('undoes a delete, and its address names the record by its new id', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDemo(['--write'])), launch()]);
    const [{ id, summary }] = (await app.client.records('Tag')).rows;
    const page = await browser.openPage(`${app.url}/?entity=Tag&id=${encodeURIComponent(id)}`);
    await page.click(labelled('Delete record'));
    await page.click('dialog .danger:enabled');
    await page.click(`${labelled('Undo the deletion of Tag p1')}:enabled`);
    await page.waitFor(detailValue('name'), summary);
    expect(await page.evaluate(() => new URLSearchParams(location.search).get('id'))).toBe(id.replace(/p1$/, 'p8'));
  });

  test.skipIf(!swiftPrefix)('takes a code that it finds in storage out of there', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDemo(['--auth', 'always'])), launch()]);
    const appId = (await app.client.health()).app.id;
    const first = await browser.openPage(app.url);
    await first.waitFor(labelled('Pairing code'));
    const device = JSON.stringify({ version: 1, name: 'Phone', url: app.url, addedAt: 1, appId, token: app.token });
    await first.evaluate((text) => localStorage.setItem('coredata-browser/device:old', text), device);
    await expect
      .poll(async () => (await browser.openPage(app.url)).evaluate(leftInBrowser))
      .toMatch(new RegExp(`^(?!.*${app.token}).*Phone`));
  });
});

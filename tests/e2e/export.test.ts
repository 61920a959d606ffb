import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parseJson } from '../../lib/protocol/json.ts';
import { describeInBrowsers, describeLogic, test } from '../support/browsers/each-browser.ts';
import { storeWithItems } from '../support/datasets.ts';
import { proxyTo } from '../support/proxy.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { panelOnStore } from './on-store.ts';
import { cellAt, chooseFromMenu, connectedPanel, downloaded, labelled, openEntity, openRecord } from './steps.ts';

describeInBrowsers('export', (launch) => {
  test('saves one record, and all filtered rows as JSON and as CSV', async () => {
    const { browser, panel } = await panelOnStore(launch);
    await openRecord(panel, 'Specimen', 'typical');
    await panel.click(labelled('Export record as JSON'));
    expect(parseJson(String(await downloaded(browser, 'Specimen-p1.json'))).attrs.int64).toBe(9007199254740993n);

    await panel.enter(labelled('Filter'), 'name IN {"typical", "formula"}');
    await panel.waitFor('.status-bar', '2 of 9');
    await chooseFromMenu(panel, 'Export', 'All as JSON');
    expect(parseJson(String(await downloaded(browser, 'Specimen.json')))).toMatchObject([
      { attrs: { int64: 9007199254740993n } },
      { attrs: { string: '=1+1' } },
    ]);
    await chooseFromMenu(panel, 'Export', 'All as CSV for Excel');
    const [head, typical, formula] = String(await downloaded(browser, 'Specimen.csv')).split('\r\n');
    expect(head).toMatch(/^\ufeff"Key","name",/);
    expect(typical).toContain(',"=""9007199254740993""",');
    expect(formula).toContain(`,"'=1+1",`);

    await chooseFromMenu(panel, 'Export', 'Include blobs');
    await panel.click('.menu button', 'All as JSON');
    const [{ attrs }] = parseJson(String(await downloaded(browser, 'Specimen.json')));
    expect(typical).toContain(`"(${Buffer.from(attrs.binary, 'base64').length} bytes)"`);
  });
});

describeLogic('a long export', (launch) => {
  test('saves a selection or every row, shows progress, and can be cancelled', async () => {
    const [server, browser] = await Promise.all([borrowServe(storeWithItems(1200)), launch()]);
    const gate = Promise.withResolvers();
    const proxy = await proxyTo(server, (url, forward) =>
      Number(url.searchParams.get('offset')) > 400 ? gate.promise.then(forward) : forward(),
    );
    const panel = await connectedPanel(browser, proxy.url);
    await openEntity(panel, 'Item');
    await chooseFromMenu(panel, 'Export', 'All as JSON');
    await panel.waitFor('.status-bar', '500 read');
    expect(await panel.read('progress', 'max')).toBe(1200);
    await panel.click('.status-bar button', 'Cancel');
    gate.resolve();

    await chooseFromMenu(panel, 'Export', 'All as Plain CSV');
    const titles = async () => String(await downloaded(browser, 'Item.csv')).match(/Item \d+/g);
    expect(await titles()).toEqual(Array.from({ length: 1200 }, (_, at) => `Item ${at + 1}`));
    await panel.click(cellAt(2, 'title'));
    await panel.click(cellAt(4, 'title'), '', { hold: ['Shift'] });
    await chooseFromMenu(panel, 'Export', 'Selection as Plain CSV');
    expect(await titles()).toEqual(['Item 2', 'Item 3', 'Item 4']);
    expect(existsSync(join(browser.downloads, 'Item.json'))).toBe(false);
  });
});

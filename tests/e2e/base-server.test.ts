import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { baseServerOver } from '../support/proxy.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { cells, connectedPanel, header, labelled, openRecord } from './steps.ts';

describeLogic.repeatedInFirefox('a server with only the base routes', (launch) => {
  test('can be browsed, and what it lacks is hidden', async () => {
    const [server, browser] = await Promise.all([sampleServer(), launch()]);
    const base = await baseServerOver(server);
    const panel = await connectedPanel(browser, base.url);
    expect(await panel.text('header .tag')).toBe('read/write');
    expect(await panel.texts(labelled('New record'))).toEqual([]);
    await openRecord(panel, 'Book', 'The Left Hand of Darkness');
    expect(
      await panel.texts(`${labelled('Filter')}, ${header('author')}, ${labelled('View keywords')}, .detail .pager`),
    ).toEqual([]);
    expect(await panel.text('[data-relationship="reviews"]')).toContain('lists only the first 20');
    await panel.click(labelled('View title'));
    await panel.waitFor('.viewer-body', 'The Left Hand of Darkness');

    expect(await panel.texts(`${labelled('Attribute to search')} option`)).toEqual(['shelfMark', 'title']);
    await panel.choose(labelled('Attribute to search'), 'title');
    await panel.fill(labelled('Search records'), 'jane eyre');
    await expect.poll(() => panel.texts(cells('title'))).toEqual(['Jane Eyre']);
    await panel.click('.tab-strip button', 'Model');
    await panel.click('.model .checkbox', 'Attributes');
    await panel.waitFor('.diagram', 'tags → Tag[*]');
    expect(await panel.texts('.notice')).toEqual([]);
    expect(base.requests.filter(({ url }) => /related|value|filter=|links=/.test(url))).toEqual([]);
  });
});

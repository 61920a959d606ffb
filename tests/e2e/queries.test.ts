import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { proxyTo } from '../support/proxy.ts';
import { swiftPrefix } from '../support/servers.ts';
import { sampleDemo, sampleServer } from '../support/shared-servers.ts';
import { panelOnStore } from './on-store.ts';
import {
  cellAt,
  cells,
  chooseFromContextMenu,
  chooseFromMenu,
  connectedPanel,
  labelled,
  openEntity,
  openRecord,
} from './steps.ts';

const [SEARCH, FILTER, FILTERS] = [labelled('Search records'), labelled('Filter'), 'Saved and recent filters'];

describeLogic.repeatedInFirefox('the filter bar', (launch) => {
  test.skipIf(!swiftPrefix)('runs predicate text in the app, and marks the place of a fault', async () => {
    const [app, browser] = await Promise.all([sampleDemo(), launch()]);
    const panel = await connectedPanel(browser, app.line);
    await panel.fill(FILTER, 'price > 13 and author.name contains[cd] “le guin”\n');
    expect(await panel.texts(cells('title'))).toEqual(['A Wizard of Earthsea', 'The Lathe of Heaven']);
    expect(await panel.text('.status-bar .total')).toBe('2 of 20 records');
    await panel.enter(FILTER, 'copies > 1 AND soundex(title) == "x"');
    await panel.waitFor('.notice', 'soundex is not supported');
    expect(await panel.text('.filter-fault mark')).toBe('soundex');
  });
});

describeLogic('queries', (launch) => {
  test('a search is literal, ignores accents, and covers all text or one attribute', async () => {
    const { panel } = await panelOnStore(launch);
    const names = () => panel.texts(cells('name'));
    await openEntity(panel, 'Specimen');
    for (const literal of ['two words a+b 100%', `under_score it's "quoted" back\\slash star* %41`]) {
      await panel.fill(SEARCH, 'zurich');
      await expect.poll(names).toEqual(['typical', 'decomposed']);
      await panel.fill(SEARCH, literal);
      await expect.poll(names).toEqual(['punctuation']);
    }
    await panel.choose(labelled('Attribute to search'), 'name');
    await panel.waitFor('.records .placeholder', 'No record contains');
  });

  test('a slow reply that arrives after a newer one does not replace it', async () => {
    const [server, browser] = await Promise.all([sampleServer(), launch()]);
    const [asked, released, answered] = [1, 2, 3].map(() => Promise.withResolvers());
    const proxy = await proxyTo(server, async (url, forward) => {
      if (url.searchParams.get('search') !== 'solaris') return forward();
      asked.resolve();
      await released.promise;
      return forward().finally(answered.resolve);
    });
    const panel = await connectedPanel(browser, proxy.url);
    await panel.fill(SEARCH, 'solaris');
    await asked.promise;
    await panel.fill(SEARCH, 'kindred');
    await expect.poll(() => panel.texts(cells('title'))).toEqual(['Kindred']);
    released.resolve();
    await answered.promise;
    await openRecord(panel, 'Book', 'Kindred');
    expect(await panel.texts(cells('title'))).toEqual(['Kindred']);
  });

  test('keys and operators are completed from the model', async () => {
    const { panel } = await panelOnStore(launch);
    await panel.fill(FILTER, 'ANY ta');
    await panel.press('Tab');
    await panel.click('[role="option"]', 'name');
    await panel.waitFor('[role="option"]', 'CONTAINS[cd]');
    await panel.press('ArrowDown');
    await panel.press('Enter');
    await panel.type(FILTER, '"gothic"\n');
    expect(await panel.read(FILTER, 'value')).toBe('ANY tags.name == "gothic"');
    expect(await panel.texts(cells('title'))).toEqual(['Frankenstein', 'Jane Eyre']);
  });

  test('a cell’s value becomes a filter, which can be copied as Swift, saved and used again', async () => {
    const { browser, server, panel } = await panelOnStore(launch);
    await openEntity(panel, 'Specimen');
    await chooseFromContextMenu(panel, cellAt(1, 'int64'), 'Filter by this value');
    expect(await panel.texts(cells('name'))).toEqual(['typical']);
    expect(await panel.read(FILTER, 'value')).toBe('int64 == 9007199254740993');
    await chooseFromMenu(panel, FILTERS, 'Copy as Swift');
    await panel.waitFor('.toast', 'Copied');
    expect(await panel.pasted()).toContain('argumentArray: ["int64", Int64(9007199254740993)]');
    await chooseFromMenu(panel, FILTERS, 'Save this filter');
    await panel.enter(labelled('Filter name'), 'Beyond doubles');
    await panel.fill(FILTER, 'bool == NO\n');
    expect(await panel.texts(cells('name'))).toEqual(['lowest']);
    await chooseFromMenu(panel, FILTERS, 'Clear filter');
    await panel.waitFor('.status-bar', '9 records');

    await panel.reload();
    const reopened = await connectedPanel(browser, server.url);
    for (const [item, name] of [
      ['Beyond doubles', 'typical'],
      ['bool == NO', 'lowest'],
    ]) {
      await chooseFromMenu(reopened, FILTERS, item);
      expect(await reopened.texts(cells('name'))).toEqual([name]);
    }
  });
});

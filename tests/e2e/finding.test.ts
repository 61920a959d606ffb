import { expect } from 'vitest';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { CARDS, storeWithItems } from '../support/datasets.ts';
import { proxyTo } from '../support/proxy.ts';
import { scratchStore, swiftPrefix } from '../support/servers.ts';
import { sampleDemo, sampleServer } from '../support/shared-servers.ts';
import { alterStore } from '../support/store-client.ts';
import { panelOnStore } from './on-store.ts';
import {
  cellAt,
  cells,
  chooseFromContextMenu,
  connectedPanel,
  header,
  labelled,
  openEntity,
  openRecord,
  SETTLED_GRID,
} from './steps.ts';

const FINDER = labelled('Find anything');
const RESULT = '.finder [role="option"]';
const SELECTED_ROW = '.grid-row[aria-selected="true"]';
/** Headless Firefox never gives the panel the focus, so `:focus` matches nothing there. */
const expectFocusIn = (panel, id) => expect.poll(() => panel.evaluate(() => document.activeElement.id)).toBe(id);
const expectCells = (panel, column) => expect.poll(() => panel.texts(cells(column)));

describeInChromium.repeatedInFirefox('the finder', (launch) => {
  test('on a dropped file, takes text, a short name, a property and a command', async () => {
    const panel = await (await launch()).openPanel();
    await panel.waitFor('main');
    await panel.drop([SAMPLE_STORE]);
    await panel.click('.workspace h1');
    await panel.press('Control', 'k');
    await panel.fill(FINDER, '95e60af5');
    await panel.click(`[aria-label="Book · 1 record"] [role="option"]`, 'uuid: 95E60AF5');
    await panel.waitFor(SELECTED_ROW, 'Solaris');
    await expectFocusIn(panel, 'grid');

    await panel.press('e');
    await panel.fill(FINDER, 'review 120\n');
    await panel.waitFor(SELECTED_ROW, 'p120');
    await panel.waitFor('.detail h2', 'Review p120');

    // By keys, since Firefox's driver has no right button.
    await panel.click(cellAt(120, 'createdAt'));
    await panel.press('m');
    await panel.click('.menu button', 'Show values');
    await panel.waitFor('.histogram', 'from 2024-01-01 10:27');
    await panel.click('dialog button', 'Close');

    await panel.press('e');
    await panel.fill(FINDER, 'shelfm\n');
    await panel.waitFor('#cursor-cell[data-column="shelfMark"]');
    await expectFocusIn(panel, 'grid');

    await panel.press('e');
    await panel.fill(FINDER, '>filter');
    await expect.poll(() => panel.texts(RESULT)).toEqual(['Filter this entityf']);
    await panel.press('Enter');
    await expectFocusIn(panel, 'filter');
  });
});

describeLogic('finding', (launch) => {
  test('a new keystroke drops the search that is under way', async () => {
    const [server, browser] = await Promise.all([sampleServer(), launch()]);
    const searches = [];
    const released = Promise.withResolvers();
    const proxy = await proxyTo(server, async (url, forward) => {
      const search = url.searchParams.get('search');
      if (search) searches.push(search);
      if (search === 'e') await released.promise;
      return forward();
    });
    const panel = await connectedPanel(browser, proxy.url);
    await panel.press('e');
    await panel.fill(FINDER, 'e');
    await expect.poll(() => searches).toEqual(['e']);
    await panel.type(FINDER, 'arthsea');
    released.resolve();
    await panel.waitFor('.finder[aria-busy="false"]', 'A Wizard of Earthsea');
    expect(searches.filter((each) => each === 'e')).toHaveLength(1);
  });

  test('a URI in the search or the filter opens its record, far down a list that hid it', async () => {
    const { panel, server } = await panelOnStore(launch, storeWithItems(5000));
    const [{ id }] = (await server.client.records('Item', { offset: 4320, limit: 1 })).rows;
    await panel.fill(labelled('Search records'), `fault <${id}>`);
    await panel.waitFor(SELECTED_ROW, 'Item 4321');

    await panel.enter(labelled('Filter'), 'title == "Item 7"');
    await expectCells(panel, 'title').toEqual(['Item 7']);
    await panel.fill(labelled('Filter'), `${id}\n`);
    await panel.waitFor(SELECTED_ROW, 'Item 4321');
    expect(await panel.read(labelled('Filter'), 'value')).toBe('');
    await panel.click(labelled('Back'));
    await expectCells(panel, 'title').toEqual(['Item 7']);
  });

  test.skipIf(!swiftPrefix)('in a live app, members open in the grid, and a column’s values narrow them', async () => {
    const [server, browser] = await Promise.all([sampleDemo(), launch()]);
    const panel = await connectedPanel(browser, server.url);
    await openRecord(panel, 'Author', 'Ursula K. Le Guin');
    await panel.click('[data-relationship="books"] h4 .link');
    await panel.waitFor('.chip', 'books of Ursula K. Le Guin');
    await expectCells(panel, 'copies').toEqual(['2', '9', '6', '9']);
    await panel.click(header('$key'));
    await panel.waitFor(`${header('$key')}[aria-sort]`);
    await panel.click(header('author'));
    await panel.waitFor('.saved-only');

    await chooseFromContextMenu(panel, header('copies'), 'Show values');
    await panel.waitFor('.value-figures', '4 matching records · 3 distinct · 1 repeated · 0 nil');
    await panel.click('dialog button', 'Show duplicates');
    await expectCells(panel, 'copies').toEqual(['9', '9']);
    await panel.click(labelled('Show unique values too'));
    await chooseFromContextMenu(panel, header('copies'), 'Show values');
    await panel.click('.value-counts button', '6');
    await expectCells(panel, 'title').toEqual(['A Wizard of Earthsea']);

    await panel.click(`${cellAt(1, 'author')} .link`);
    await panel.click(labelled('Reveal in Author'));
    await panel.waitFor(`${labelled('Author records')} ${SELECTED_ROW}`, 'Le Guin');
  });

  test('the members of an object that has been deleted are none, and the chip says why', async () => {
    const path = storeWithItems(3);
    const { panel } = await panelOnStore(launch, path);
    await panel.click(`${cellAt(1, 'items')} .link`);
    await panel.waitFor('.chip', 'items of News');
    alterStore(path, 'DELETE FROM ZFEED');
    await panel.waitFor('.chip', 'p1, which no longer exists');
    expect(await panel.texts('.workspace.stale, [role="alert"]')).toEqual([]);
  });

  test('a date in the filter is widened to its day by one click, and by its menu', async () => {
    const { panel } = await panelOnStore(launch);
    await openEntity(panel, 'Review');
    await chooseFromContextMenu(panel, cellAt(1, 'createdAt'), 'Filter by this day');
    await expectCells(panel, 'createdAt').toEqual([expect.stringContaining('2024-01-01 10:27')]);
    await panel.enter(labelled('Filter'), 'createdAt == "2024-01-01"');
    await panel.waitFor('.records .placeholder', 'No record matches');
    await panel.click('.notice button', 'Use the whole day');
    await expectCells(panel, 'createdAt').toEqual([expect.stringContaining('2024-01-01 10:27')]);
  });

  test('the viewer has the bytes of a blob in a composite, and of text that is not UTF-8', async () => {
    const damage = "UPDATE ZCARD SET ZNAME = CAST(x'636166E9' AS TEXT) WHERE ZNAME = 'שלום'";
    const { panel } = await panelOnStore(launch, alterStore(scratchStore(CARDS), damage));
    await panel.fill(labelled('Search records'), 'zzz');
    await panel.waitFor('.records .placeholder', 'Searched name, policy.sameDay, policy.extras.link, rating.');
    await panel.fill(labelled('Search records'), 'caf');
    await expectCells(panel, 'name').toEqual(['caf\ufffd']);
    await panel.click(`${SETTLED_GRID} ${cellAt(1, 'name')}`);
    await panel.click(labelled('View policy.extras.json'));
    await panel.waitFor('.viewer', 'JSON');
    await panel.click(labelled('View name'));
    await panel.click('.viewer button', 'Hex');
    await panel.waitFor('.viewer', '63 61 66 e9');
  });
});

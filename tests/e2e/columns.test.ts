import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { panelOnStore } from './on-store.ts';
import {
  cellAt,
  chooseFromContextMenu,
  connectedPanel,
  detailValue,
  HEADERS,
  header,
  labelled,
  openEntity,
} from './steps.ts';

const BOOK_COLUMNS = ['Key', 'title', 'Entity', 'author', 'cover', 'translator', 'copies'];

describeLogic('columns', (launch) => {
  test('show the key, the concrete entity, to-one links and to-many counts', async () => {
    const { panel } = await panelOnStore(launch);
    expect((await panel.texts(HEADERS)).slice(0, 7)).toEqual(BOOK_COLUMNS);
    const rowTexts = (row) =>
      Promise.all(
        ['$key', '$entity', 'author', 'translator', 'reviews'].map((column) => panel.text(cellAt(row, column))),
      );
    expect(await rowTexts(1)).toEqual(['p1', 'Book', 'Ursula K. Le Guin', 'nil', '32']);
    await panel.click(cellAt(4, 'title'));
    expect(await panel.text(detailValue('hours'))).toBe('6.8');
    expect(await panel.text('.detail h2')).toBe('Audiobook p4');
    await panel.click(`${cellAt(5, 'author')} .link`);
    expect(await panel.text(detailValue('country'))).toBe('Poland');
  });

  test('sort ascending, descending and not at all', async () => {
    const { panel } = await panelOnStore(launch);
    for (const first of ['A Wizard of Earthsea', 'Villette', 'The Left Hand of Darkness']) {
      await panel.click(header('title'));
      expect(await panel.text(cellAt(1, 'title'))).toBe(first);
    }
  });

  test('a key path is added, sorts with a second key, and numbers are summed and dates grouped', async () => {
    const { panel } = await panelOnStore(launch);
    await panel.click(labelled('Columns'));
    await panel.fill(labelled('Add a key path'), 'author.nam');
    await panel.waitFor('[role="option"]', 'author.name');
    await panel.press('Enter');
    await panel.press('Escape');
    await panel.waitFor(cellAt(1, 'author.name'), 'Ursula K. Le Guin');
    await panel.click(header('author.name'));
    await chooseFromContextMenu(panel, header('title'), 'Then sort descending');
    await panel.waitFor(cellAt(1, 'title'), 'Villette');
    expect(await panel.texts('.sort-rank')).toEqual(['2', '1']);

    await openEntity(panel, 'Review');
    await panel.click(cellAt(1, 'stars'));
    await panel.press('Control', 'a');
    await panel.waitFor('.selection-sum', 'Sum ');
    await chooseFromContextMenu(panel, header('createdAt'), 'Show values');
    await panel.choose(labelled('Group dates'), 'month');
    await panel.waitFor('.value-figures', '12 months in UTC');
    await panel.click('.value-counts button', '2024-12');
    await panel.waitFor('.total', '9 of 125 records');
  });
});

describeInChromium('columns', (launch) => {
  test('resize, reorder and hide, come back after reopening, and reset', async () => {
    const { browser, server, panel } = await panelOnStore(launch);
    const width = await panel.read(header('title'), 'offsetWidth');
    await panel.drag(`${header('title')} .resizer`, -100, 0);
    await expect.poll(() => panel.read(header('title'), 'offsetWidth')).toBe(width - 100);
    await panel.drag(header('author'), -220, 0);
    await chooseFromContextMenu(panel, header('cover'), 'Hide');
    await panel.click(labelled('Columns'));
    await panel.click('.columns-menu .checkbox', 'Entity');
    await panel.press('Escape');
    const arranged = ['Key', 'author', 'title', 'translator'];
    await expect.poll(async () => (await panel.texts(HEADERS)).slice(0, 4)).toEqual(arranged);
    expect(await panel.texts('[aria-sort]')).toEqual([]);

    await panel.reload();
    const reopened = await connectedPanel(browser, server.url);
    expect((await reopened.texts(HEADERS)).slice(0, 4)).toEqual(arranged);
    expect(await reopened.read(header('title'), 'offsetWidth')).toBe(width - 100);
    await reopened.click(labelled('Columns'));
    await reopened.click('.columns-menu button', 'Reset columns');
    await expect.poll(async () => (await reopened.texts(HEADERS)).slice(0, 7)).toEqual(BOOK_COLUMNS);
    await reopened.waitFor(cellAt(1, 'cover'), 'Cover p1');
  });
});

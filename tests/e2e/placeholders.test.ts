import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { panelOnStore } from './on-store.ts';
import {
  cellAt,
  cells,
  chooseFromContextMenu,
  chooseFromMenu,
  connectedPanel,
  detailValue,
  header,
  labelled,
  openEntity,
} from './steps.ts';

const [FILTER, FILTERS] = [labelled('Filter'), 'Saved and recent filters'];
const field = (position) => `.placeholder-field:nth-child(${position}) :is(input, select)`;

describeLogic('pasted code', (launch) => {
  test('a pasted line asks for its values, which stay with the tab and with a saved filter', async () => {
    const { panel, browser, server } = await panelOnStore(launch);
    await panel.enter(FILTER, 'NSPredicate(format: "price > %@ AND author == %@", least, author)');
    await panel.waitFor('.records .placeholder', 'values to see records');
    expect(await panel.texts('.placeholder-field label')).toEqual(['least', 'author']);
    await panel.fill(field(1), 'cheap\n');
    await panel.waitFor('.notice', 'takes a number');
    await panel.fill(field(1), '13\n');
    await panel.click(labelled('Choose from Author'));
    await panel.click('.picker-results button', 'Le Guin');
    const titles = ['A Wizard of Earthsea', 'The Lathe of Heaven'];
    await expect.poll(() => panel.texts(cells('title'))).toEqual(titles);

    await chooseFromMenu(panel, FILTERS, 'Save this filter');
    await panel.enter(labelled('Filter name'), 'Dear');
    await panel.reload();
    const reopened = await connectedPanel(browser, server.url);
    expect(await reopened.read(field(1), 'value')).toBe('13');
    await chooseFromMenu(reopened, FILTERS, 'Clear filter');
    await chooseFromMenu(reopened, FILTERS, 'Dear');
    await expect.poll(() => reopened.texts(cells('title'))).toEqual(titles);
  });

  test('an enum names a column’s values, in the grid, the record, the counts and the filter', async () => {
    const { panel } = await panelOnStore(launch);
    await openEntity(panel, 'Review');
    await chooseFromContextMenu(panel, header('stars'), 'Name the values');
    await panel.fill(labelled('Enum'), 'enum Verdict: Int16 { case good = 4, superb }');
    await panel.click('.dialog button', 'Use names');
    await expect.poll(() => panel.texts(cells('stars'))).toContain('.superb (5)');
    await chooseFromContextMenu(panel, header('stars'), 'Show values');
    await panel.waitFor('.value-counts .one-line', '.good (4)');
    expect(await panel.texts('.value-counts .one-line')).toContain('3');
    await panel.click('.value-counts button', '.good (4)');
    expect(await panel.read(FILTER, 'value')).toBe('stars == .good');

    await panel.fill(FILTER, 'stars == .su');
    await panel.click('.options [role="option"]', '.superb');
    await panel.press('Enter');
    await expect.poll(async () => [...new Set(await panel.texts(cells('stars')))]).toEqual(['.superb (5)']);
    await panel.click(cellAt(1, 'stars'));
    await panel.waitFor(detailValue('stars'), '.superb (5)');

    await chooseFromContextMenu(panel, header('stars'), 'Change the names');
    await panel.click('.dialog button', 'Remove names');
    await panel.waitFor('.filter-fault mark', '.superb');
    expect(await panel.text(detailValue('stars'))).toBe('5');
  });
});

import { expect } from 'vitest';
import { describeInBrowsers, describeInChromium, test } from '../support/browsers/each-browser.ts';
import { storeWithItems, wideStore } from '../support/datasets.ts';
import { scratchStore } from '../support/servers.ts';
import { alterStore, entity } from '../support/store-client.ts';
import { panelOnStore } from './on-store.ts';
import { cellAt, detailValue, HEADERS, header, labelled, openEntity, openRecord } from './steps.ts';

const isInView = (selector) => {
  const [cell, grid] = [selector, '.grid'].map((css) => document.querySelector(css).getBoundingClientRect());
  return cell.top >= grid.top + 20 && cell.bottom <= grid.top + document.querySelector('.grid').clientHeight + 1;
};

describeInBrowsers('a million rows', (launch) => {
  test('are one scroll, in which any row can be reached and few exist', async () => {
    const { panel } = await panelOnStore(launch, storeWithItems(1_000_000));
    await openEntity(panel, 'Item');
    await panel.evaluate(() => document.querySelector('.grid').scrollTo(0, 1e8));
    await panel.waitFor(cellAt(1_000_000, 'title'), 'Item 1000000');
    expect(await panel.evaluate(isInView, cellAt(1_000_000, 'title'))).toBe(true);

    await panel.fill(labelled('Go to row'), '654,321\n');
    await panel.waitFor(`[aria-selected="true"]${cellAt(654_321, 'title')}`, 'Item 654321');
    expect(await panel.evaluate(isInView, cellAt(654_321, 'title'))).toBe(true);
    expect(await panel.text('.status-bar .total')).toBe('1,000,000 records · row 654,321');
    expect((await panel.texts('[role="row"]')).length).toBeLessThan(150);

    // The scrollbar stands for five times its length, but the wheel still moves the rows by what it says.
    const topOfRow = () =>
      panel.evaluate((css) => document.querySelector(css).getBoundingClientRect().top, cellAt(654_321, 'title'));
    const before = await topOfRow();
    for (const deltaY of [2, 2, 59])
      await panel.evaluate(
        (by) => void document.querySelector('.grid').dispatchEvent(new WheelEvent('wheel', { deltaY: by })),
        deltaY,
      );
    await expect.poll(async () => Math.abs(before - (await topOfRow()) - 63)).toBeLessThan(2);
  });
});

describeInChromium('scrolling', (launch) => {
  test('every member of a to-many with 100,000 can be opened', async () => {
    const { panel } = await panelOnStore(launch, storeWithItems(100_000));
    await openRecord(panel, 'Feed', 'News');
    await panel.fill(labelled('Page of items'), '5000\n');
    await panel.click('[data-relationship="items"] button', 'Item 100000');
    expect(await panel.text(detailValue('title'))).toBe('Item 100000');
  });

  test('when the last rows are deleted, a refresh moves the view back and keeps the selected record', async () => {
    const path = storeWithItems(205);
    const { panel } = await panelOnStore(launch, path);
    await openEntity(panel, 'Item');
    await panel.fill(labelled('Go to row'), '205\n');
    await panel.click(cellAt(199, 'title'), 'Item 199');
    alterStore(path, 'DELETE FROM ZITEM WHERE Z_PK > 200 OR Z_PK <= 30');
    await panel.press('r');
    await panel.waitFor(cellAt(170, 'title'), 'Item 200');
    expect(await panel.evaluate(isInView, cellAt(170, 'title'))).toBe(true);
    expect(await panel.texts('[aria-selected="true"] [data-column="title"]')).toEqual(['Item 199']);
  });

  test('a wide entity is whole again after a drag, and no reused cell keeps another record’s tooltip', async () => {
    const { panel } = await panelOnStore(launch, wideStore(10_000));
    await panel.drag(`${header('title')} .resizer`, -200, 0);
    await panel.click(cellAt(3, 'title'), 'Asset 3');
    await expect.poll(() => panel.read(cellAt(3, 'title'), 'title')).toBe('Asset 3');
    await panel.evaluate(async () => {
      const grid = document.querySelector('.grid');
      for (let frame = 1; frame <= 20; frame++) {
        grid.scrollTo(0, (frame / 20) * grid.scrollHeight);
        await new Promise(requestAnimationFrame);
      }
    });
    await panel.waitFor(cellAt(10_000, 'field001'), '10000');
    const wrongTooltips = () =>
      [...document.querySelectorAll('.grid-body .cell[title]')].filter((cell) => cell.title !== cell.textContent)
        .length;
    expect(await panel.evaluate(wrongTooltips)).toBe(0);
  });

  test('entities with no rows, no attributes and 200 attributes are all reachable', async () => {
    const wide = entity(
      'Wide',
      Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`field${100 + at}`, 'String'])),
    );
    const filled = Object.fromEntries(wide.attributes.map(({ name }) => [name, 'x']));
    const objects = [
      { key: 'a', entity: 'Wide', attrs: { ...filled, field299: 'far right' } },
      { key: 'b', entity: 'Bare', attrs: {} },
    ];
    const { panel } = await panelOnStore(
      launch,
      scratchStore({ entities: [entity('Bare'), entity('Empty', { note: 'String' }), wide], objects }),
    );
    await panel.click(cellAt(1, '$key'));
    await panel.waitFor('.detail', 'AttributesNone');
    await openEntity(panel, 'Empty');
    expect([await panel.texts(HEADERS), await panel.text('.records .placeholder')]).toEqual([
      ['Key', 'note'],
      'Empty has no records.',
    ]);
    await openEntity(panel, 'Wide');
    await panel.click(cellAt(1, '$key'));
    await panel.waitFor(detailValue('field299'), 'far right');
    // The grid learns a frame later that the pane has narrowed it.
    await panel.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
    await panel.press('End');
    await panel.waitFor('#cursor-cell', 'far right');
  });
});

describeInChromium.repeatedInFirefox('a million rows', (launch) => {
  test('are back at the same place after a link has led away', async () => {
    const { panel } = await panelOnStore(launch, storeWithItems(1_000_000));
    await openEntity(panel, 'Item');
    await panel.fill(labelled('Go to row'), '777,777\n');
    const row = `[aria-selected="true"]${cellAt(777_777, 'title')}`;
    await panel.click(`${cellAt(777_777, 'feed')} .link`);
    await panel.waitFor(detailValue('name'), 'News');
    await panel.click('[data-relationship="items"] h4 .link');
    await panel.waitFor(cellAt(1, 'title'), 'Item 1');
    await panel.enter(labelled('Filter'), 'title == "Item 5"');
    expect(await panel.text('.total')).toBe('1 of 1,000,000 records');

    await panel.click(labelled('Back'));
    await panel.click(labelled('Back'));
    await panel.waitFor(row, 'Item 777777');
    expect(await panel.evaluate(isInView, row)).toBe(true);
    await panel.click(labelled('Back'));
    expect(await panel.texts(`.detail, ${row}`)).toEqual(['Item 777777']);
    expect(await panel.evaluate(isInView, row)).toBe(true);
  });
});

import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { CARDS, pngOf, wideStore } from '../support/datasets.ts';
import { scratchStore } from '../support/servers.ts';
import { entity } from '../support/store-client.ts';
import { panelOnStore } from './on-store.ts';
import { cellAt, cells, chooseFromContextMenu, HEADERS, header, labelled, openEntity } from './steps.ts';

const boxOf = (panel, selector) =>
  panel.evaluate((css) => document.querySelector(css).getBoundingClientRect().toJSON(), selector);

function storeOfNotes(...rows) {
  const objects = rows.map(({ data, ...attrs }, at) => ({
    key: `note${at}`,
    entity: 'Note',
    attrs: { ...attrs, ...(data && { data: Buffer.from(data).toString('base64') }) },
  }));
  return scratchStore({ entities: [entity('Note', { code: 'String', data: 'Binary' })], objects });
}

describeInChromium.repeatedInFirefox('values', (launch) => {
  test('have a tooltip only where they are cut', async () => {
    const long = 'A code too long for any column. '.repeat(6).trim();
    const { panel } = await panelOnStore(launch, storeOfNotes({ code: 'A1' }, { code: long }));
    await panel.waitFor(cellAt(2, 'code'), long);
    const tooltipOf = (css) => {
      const cell = document.querySelector(css);
      cell.dispatchEvent(new PointerEvent('pointerover', { bubbles: true }));
      return cell.title;
    };
    expect(await panel.evaluate(tooltipOf, cellAt(1, 'code'))).toBe('');
    expect(await panel.evaluate(tooltipOf, cellAt(2, 'code'))).toBe(long);
  });

  test('that are blobs say what they hold, and open unpacked in a viewer that fills the panel', async () => {
    const blobs = [pngOf(300, 200), gzipSync('{"b":1,"20":2}'), '["a","b"]', '%PDF-1.7\n\xff'];
    const { panel } = await panelOnStore(launch, storeOfNotes(...blobs.map((data) => ({ data }))));
    await expect
      .poll(async () => (await panel.texts(cells('data'))).map((text) => text.split(' · ')[0]))
      .toEqual(['PNG', 'gzip', '["a", "b"]', 'PDF']);
    await expect.poll(() => panel.read(`${cellAt(1, 'data')} img`, 'naturalWidth')).toBe(34);

    await panel.click(cellAt(2, '$key'));
    await panel.click(labelled('View data'));
    await panel.waitFor('.viewer .tree', 'b: 120: 2');
    await panel.click(labelled('Fill the panel'));
    await expect.poll(async () => (await boxOf(panel, '.viewer')).width).toBe(await panel.evaluate(() => innerWidth));
    await panel.press('Escape');
    await panel.waitFor('.detail .viewer:not(.filling)');
  });

  test('that are text have their own direction, and marks that are not copied', async () => {
    const long = `התחלה ${'שלום '.repeat(150)}סוף`;
    const { panel } = await panelOnStore(launch, storeOfNotes({ code: long }, { code: 'a\u200b ' }));
    const isStartInView = await panel.evaluate(
      (css) => {
        const cell = document.querySelector(css);
        const start = new Range();
        start.setStart(cell.firstChild.firstChild, 0);
        start.setEnd(cell.firstChild.firstChild, 5);
        return Math.abs(cell.getBoundingClientRect().right - start.getBoundingClientRect().right) < 12;
      },
      cellAt(1, 'code'),
    );
    expect(isStartInView).toBe(true);

    await panel.click(cellAt(2, 'code'));
    await panel.waitFor('.detail [data-mark="ZWSP"] + [data-mark="·"]');
    const selected = await panel.evaluate(() => {
      getSelection().selectAllChildren(document.querySelector('.detail [data-attribute="code"] .value'));
      return String(getSelection());
    });
    expect(selected).toBe('a\u200b ');
  });
});

describeInChromium('a wide entity', (launch) => {
  test('keeps its key and label in view, and can lose its empty columns and nils', async () => {
    const { panel } = await panelOnStore(launch, wideStore(150));
    await panel.click(cellAt(2, 'title'));
    const before = await boxOf(panel, cellAt(2, 'title'));
    await panel.press('End');
    await panel.waitFor(cellAt(2, 'field147'));
    expect(await boxOf(panel, cellAt(2, 'title'))).toEqual(before);

    await panel.click(labelled('Columns'));
    await panel.click('.columns-menu button', 'Hide empty');
    await panel.waitFor('.columns-menu', 'Hid 50 empty columns');
    await panel.click('.columns-menu button', 'None');
    await panel.fill(labelled('Search columns'), 'field00');
    await panel.click('.columns-menu button', 'All');
    await panel.press('Escape');
    await expect.poll(async () => (await panel.texts(HEADERS)).length).toBe(11);

    await panel.click('.detail .checkbox', 'Hide nil');
    await panel.fill(labelled('Filter properties'), 'field00');
    await panel.waitFor('.detail h3', 'Attributes 6 of 152');
  });

  test('takes another label, fits a column, and compares two records', async () => {
    const { panel } = await panelOnStore(launch);
    await chooseFromContextMenu(panel, header('shelfMark'), 'Use as label');
    await expect.poll(async () => (await panel.texts(HEADERS))[1]).toBe('shelfMark');
    const shelfMark = await panel.text(cellAt(1, 'shelfMark'));
    await panel.drag(`${header('title')} .resizer`, -200, 0);
    await panel.click(cellAt(1, 'title'));
    await expect.poll(() => panel.read(cellAt(1, 'title'), 'title')).toBe('The Left Hand of Darkness');
    await panel.click(`${header('title')} .resizer`, '', { count: 2 });
    await expect.poll(() => panel.read(header('title'), 'offsetWidth')).toBeGreaterThan(200);

    await panel.click(cellAt(2, '$key'), '', { hold: ['Shift'] });
    await panel.click('.status-bar button', 'Compare');
    await panel.waitFor('.comparison [data-property="title"][data-verdict="different"] mark');
    await panel.waitFor('.comparison [data-property="author"][data-verdict="same"]');
    const [review] = await panel.texts('.comparison [data-property="reviews"] li');
    expect(review.trim()).toBe('Review p1');
    await panel.press('Escape');
    await openEntity(panel, 'Review');
    expect(await panel.text(cellAt(1, 'book'))).toBe(shelfMark);
  });
});

describeLogic.repeatedInFirefox('values', (launch) => {
  test('read as Swift, with the stored form a click away', async () => {
    const { panel } = await panelOnStore(launch, scratchStore(CARDS));
    expect(await panel.texts(cells('rating'))).toEqual(['.hard', '.easy', '.hard', 'nil']);
    await expect
      .poll(() => panel.texts(cells('policy')))
      .toEqual([
        '.sameDay',
        '.custom(days: 10)',
        '(custom: (days: 3), extras: (link: app://deck/7, json: [1]), sameDay: nil)',
        'nil',
      ]);
    await panel.click(cellAt(1, '$key'));
    await panel.waitFor('.detail [data-attribute="rating"] > dd', '.hard');
    await panel.click(labelled('Stored elements of rating'));
    await panel.waitFor('.detail .elements dd', 'Hard');
    await panel.click(labelled('Show enums and structs as they are stored'));
    await panel.waitFor(cellAt(1, 'rating'), '{rating: "Hard"}');
  });
});

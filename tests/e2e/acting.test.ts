import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { forThisTest, swiftPrefix } from '../support/servers.ts';
import { control, field, panelOnWritableApp, save, startEditing } from './editing-steps.ts';
import { panelOnStore } from './on-store.ts';
import { cellAt, connectedPanel, labelled, openEntity, openRecord } from './steps.ts';

const SELECTED_ROW = '.grid-row[aria-selected="true"]';
const expectFocus = (panel, id) => expect.poll(() => panel.evaluate(() => document.activeElement.id)).toBe(id);

/** For keys that the driver's layout does not have. */
const sendKey = (panel, init) =>
  panel.evaluate(
    (given) =>
      document.activeElement.dispatchEvent(new KeyboardEvent('keydown', { bubbles: true, cancelable: true, ...given })),
    init,
  );

describeInChromium('acting on an app', (launch) => {
  test.skipIf(!swiftPrefix)('Delete aims at a new copy, and asks when the pane shows another record', async () => {
    const { panel } = await panelOnWritableApp(launch);
    await openRecord(panel, 'Book', 'Solaris');
    await panel.click(labelled('Duplicate record'));
    await panel.fill(control('title'), 'Solaris II');
    await panel.click(`${field('uuid')} button`, 'Random');
    await save(panel);
    await panel.waitFor(SELECTED_ROW, 'Solaris II');
    await expectFocus(panel, 'grid');
    await panel.click(labelled('Delete selected records'));
    await panel.waitFor('dialog', '“Solaris II” (Book p');
    await panel.press('Escape');

    await panel.click(`${cellAt(5, 'author')} .link`);
    await panel.waitFor('.detail h2', 'Author');
    await panel.press('Delete');
    await panel.waitFor('dialog button', 'The selection: “Solaris” (Book p5)');
    await panel.click('dialog button', 'The open record: “Stanisław Lem”');
    await panel.waitFor('dialog', 'whose delete rule is Deny');
    await panel.press('Escape');
  });
});

describeLogic('acting on an app', (launch) => {
  test.skipIf(!swiftPrefix)('a record with a 4 MB string is edited without it, until it is asked for', async () => {
    const { app, panel, writes, rowOf } = await panelOnWritableApp(launch);
    const { id } = await rowOf('Specimen', 'typical');
    const setText = (string) => app.client.update(id, { attrs: { string } }, { preview: 1 });
    await setText('x'.repeat(4_000_000));
    await startEditing(panel, 'Specimen', 'typical');
    await panel.waitFor(`${field('string')} .load-whole`);
    await panel.fill(control('int32'), '7');
    await save(panel);
    expect(JSON.stringify(writes)).not.toContain('xxx');

    await setText('y'.repeat(30_000));
    await panel.click('.detail .bar button', 'Edit');
    await panel.click('.load-whole');
    await panel.type(await panel.waitFor(control('string')), 'z');
    await save(panel);
    expect((await app.client.object(id)).attrs.string.replace('z', '')).toBe('y'.repeat(30_000));
  });

  test.skipIf(!swiftPrefix)('Changes says what a tap did', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDrivenDemo()), launch()]);
    const panel = await connectedPanel(browser, app.line);
    await panel.waitFor('.live-switch[data-state="live"]');
    for (const name of ['a', 'b', 'c', 'd']) await app.act('insert', { entity: 'Tag', attrs: { name } });
    await app.act('delete', { entity: 'Tag', where: { name: 'gothic' } });
    await app.act('save');
    await panel.waitFor('[data-entity="Tag"] .news', '+4 −1');
    await expect.poll(() => panel.text('.tab-strip .badge')).toBe('1');

    await panel.click('.tab-strip button', 'Changes');
    await panel.waitFor('.entry[data-kind="saved"] .change[data-kind="delete"]', 'gothic');
    await panel.waitFor('.steps', 'before the save');
    expect(await panel.texts('.badge, .news, .entry[data-kind="unsaved"]')).toEqual([]);
    await panel.choose(labelled('Kind of change'), 'update');
    await panel.fill(labelled('Filter changes'), 'frankenstein');
    await expect.poll(() => panel.texts('.change :is(.subject .link, del)')).toEqual(['Frankenstein', '− gothic']);
  });
});

describeInChromium('acting on a store', (launch) => {
  test('the keyboard is never lost, works on any layout, and leaves an input method its keys', async () => {
    const { panel } = await panelOnStore(launch);
    await expectFocus(panel, 'grid');
    expect(await panel.evaluate(() => document.title)).toBe(await panel.text('header h1'));
    await openEntity(panel, 'Author');
    await expectFocus(panel, 'grid');
    await panel.click(cellAt(1, 'name'), '', { count: 2 });
    await panel.waitFor('.toast', 'start it again with --write');
    await sendKey(panel, { key: 'с', code: 'KeyC', ctrlKey: true });
    await panel.waitFor('.toast', 'Copied name');
    await panel.click('.detail .member');
    await expectFocus(panel, 'record');
    await panel.click(labelled('Close record'));
    await expectFocus(panel, 'grid');

    await panel.fill(labelled('Go to row'), '８');
    for (const key of ['Escape', 'Enter']) await sendKey(panel, { key, isComposing: true });
    await expectFocus(panel, 'go-to-row');
    await panel.press('Enter');
    await panel.waitFor('.status-bar', 'row 8');
    await panel.press('?');
    await panel.waitFor('.keys', 'Search this entity');
  });

  test('a record in a small dock leaves the grid its rows', async () => {
    const { panel } = await panelOnStore(launch);
    await openRecord(panel, 'Book', 'Solaris');
    const gridSize = () =>
      panel.evaluate(() => {
        const { clientWidth, clientHeight } = document.querySelector('.grid');
        return { hasWidth: clientWidth >= 300, rows: Math.floor(clientHeight / 21) - 1 };
      });
    try {
      for (const [width, height, rows] of [
        [720, 500, 4],
        [680, 320, 4],
        [400, 300, 2],
      ]) {
        await panel.resize(width, height);
        await expect.poll(() => panel.evaluate(() => innerWidth)).toBe(width);
        await expect.poll(gridSize).toSatisfy((size) => size.hasWidth && size.rows >= rows);
      }
    } finally {
      await panel.resize(1280, 720);
    }
  });
});

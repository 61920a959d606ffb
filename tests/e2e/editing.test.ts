import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { baseServerOver } from '../support/proxy.ts';
import { forThisTest, startDemo, swiftPrefix } from '../support/servers.ts';
import { sampleDemo } from '../support/shared-servers.ts';
import { control, field, panelOnWritableApp, pressSave, REDO, save, startEditing, UNDO } from './editing-steps.ts';
import {
  cellAt,
  cells,
  chooseFromContextMenu,
  chooseFromMenu,
  connectedPanel,
  detailValue,
  labelled,
  openEntity,
  openRecord,
} from './steps.ts';

describeInChromium.repeatedInFirefox('editing', (launch) => {
  test.skipIf(!swiftPrefix)('edits, undoes, creates, links and deletes in the real panel', async () => {
    const { panel, app, rowOf } = await panelOnWritableApp(launch);
    await startEditing(panel, 'Book', 'Solaris');
    await panel.fill(control('price'), '20,5');
    await save(panel);
    await panel.waitFor(cellAt(5, 'price'), '20.5');
    await panel.click(UNDO);
    await panel.waitFor(cellAt(5, 'price'), '18.75');
    await panel.click(REDO);
    await panel.waitFor(cellAt(5, 'price'), '20.5');

    await chooseFromMenu(panel, 'New record', 'New Book');
    expect(await panel.read(control('copies'), 'value')).toBe('1');
    await panel.fill(control('title'), 'Montauk');
    await pressSave(panel);
    await panel.waitFor(`${field('author')} .notice`);
    await panel.click(labelled('Choose author'));
    await panel.fill(labelled('Search Author'), 'frisch');
    await expect.poll(() => panel.texts('.picker-results .one-line')).toEqual(['Max Frisch']);
    await panel.click('.picker-results button');
    await save(panel);
    await panel.waitFor(cellAt(21, 'author'), 'Max Frisch');

    await panel.click(labelled('Add to tags'));
    await panel.click('.picker-results button', 'gothic');
    await panel.waitFor('[data-relationship="tags"] .member', 'gothic');
    expect((await app.client.related((await rowOf('Tag', 'gothic')).id, 'books')).rows.at(-1).summary).toBe('Montauk');

    // Revealing the new record has scrolled the first row away.
    await panel.fill(labelled('Go to row'), '1\n');
    await panel.waitFor('.detail dd', 'The Left Hand of Darkness');
    await panel.click(labelled('Delete record'));
    await panel.waitFor('dialog .cascade', '32 Review');
    expect(await panel.text('dialog')).toMatch(/“The Left Hand of Darkness” \(Book p1\).*You can undo this/);
    await panel.click('dialog button', 'Delete');
    await panel.waitFor('[data-entity="Review"] .count', '93');
    expect(await rowOf('Book', 'The Left Hand of Darkness')).toBeUndefined();
  });
});

describeLogic('editing controls', (launch) => {
  test.skipIf(!swiftPrefix)('are absent unless the app allows writing', async () => {
    const [app, browser] = await Promise.all([sampleDemo(), launch()]);
    const panel = await connectedPanel(browser, app.line);
    await openRecord(panel, 'Book', 'Solaris');
    await panel.press('F2');
    await panel.press('Delete');
    await panel.click(cellAt(1, 'title'), '', { button: 'right' });
    await panel.waitFor('.menu');
    const labels = await panel.evaluate(() =>
      [...document.querySelectorAll('button')].map((button) => button.ariaLabel ?? button.textContent),
    );
    expect(
      labels.filter((label) => /^(Edit|Import|Delete|Duplicate|New|Undo|Redo|Add|Choose|Remove)/.test(label)),
    ).toEqual([]);
    expect(await panel.texts('dialog, .cell-editor')).toEqual([]);
    await panel.drop([writeScratchFile('books.csv', 'title\nMontauk\n')]);
    await panel.waitFor('dialog', 'readOnly = false');
  });

  test.skipIf(!swiftPrefix)('duplicate, reorder and unlink, with undo', async () => {
    const { panel } = await panelOnWritableApp(launch);
    const books = () => panel.texts('[data-relationship="books"] .member .link');
    await openRecord(panel, 'ReadingList', 'Winter evenings');
    await panel.click(labelled('Duplicate record'));
    await panel.fill(control('name'), 'Spring');
    await save(panel);
    expect(await panel.text(detailValue('name'))).toBe('Spring');
    const [eyre, leftHand, traveler] = await books();
    expect(eyre).toBe('Jane Eyre');
    await panel.click(`${labelled('Move Jane Eyre down')}:enabled`);
    await expect.poll(books).toEqual([leftHand, eyre, traveler]);
    await panel.click(`${labelled('Remove Jane Eyre from books')}:enabled`);
    await expect.poll(books).toEqual([leftHand, traveler]);
    for (const order of [
      [leftHand, eyre, traveler],
      [eyre, leftHand, traveler],
    ]) {
      await panel.click(UNDO);
      await expect.poll(books).toEqual(order);
    }
  });

  test.skipIf(!swiftPrefix)('delete the last rows and move the view back, and say when a rule denies it', async () => {
    const { panel } = await panelOnWritableApp(launch);
    await openRecord(panel, 'Author', 'Mary Shelley');
    await panel.press('Delete');
    await panel.waitFor('dialog', 'still has 2 in books, whose delete rule is Deny');
    expect(await panel.read('dialog .danger', 'disabled')).toBe(true);
    await panel.press('Escape');

    await openEntity(panel, 'Review');
    await panel.fill(labelled('Go to row'), '91\n');
    await panel.waitFor('#cursor-cell', 'p91');
    await panel.press('Control', 'Shift', 'End');
    await panel.press('Delete');
    await panel.waitFor('dialog', 'Delete 35 records?');
    await panel.click('dialog .danger:enabled');
    await panel.waitFor('.toast', 'Deleted 35 records');
    expect(await panel.glance('.status-bar .total')).toEqual(['90 records']);
    expect((await panel.texts(cells('$key'))).at(-1)).toBe('p90');
  });

  test.skipIf(!swiftPrefix)(
    'work against a server with only the base routes, which is never sent a dry run',
    async () => {
      const [app, browser] = await Promise.all([forThisTest(startDemo(['--write'])), launch()]);
      const panel = await connectedPanel(browser, (await baseServerOver(app)).url);
      await startEditing(panel, 'Tag', 'unused');
      await panel.fill(control('name'), 'poetry');
      await save(panel);
      await panel.waitFor(cellAt(7, 'name'), 'poetry');
      await panel.click(labelled('Delete record'));
      await panel.waitFor('dialog', 'cannot say what else');
      expect((await app.client.records('Tag')).total).toBe(7);
      await panel.click('dialog .danger');
      await panel.waitFor('[data-entity="Tag"] .count', '6');
      await chooseFromContextMenu(panel, cellAt(1, 'name'), 'Edit in all rows');
      await panel.waitFor('.toast', 'one record at a time');
    },
  );

  test.skipIf(!swiftPrefix)('never give such a server a number that it could not show again', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDemo(['--write'])), launch()]);
    const { rows } = await app.client.records('Specimen');
    for (const { id } of rows.filter(({ attrs }) => typeof attrs.double === 'string')) await app.client.delete(id);
    const panel = await connectedPanel(browser, (await baseServerOver(app)).url);
    await startEditing(panel, 'Specimen', 'typical');
    await panel.fill(control('string'), 'Infinity');
    await panel.fill(control('double'), '-inf');
    await panel.fill(control('float'), 'nan');
    await pressSave(panel);
    for (const name of ['double', 'float']) await panel.waitFor(field(name), 'only a finite number');
    const { id } = rows.find(({ attrs }) => attrs.name === 'typical');
    expect((await app.client.object(id)).attrs).toMatchObject({ string: 'Zürich', double: 0.1, float: 1.33 });

    await panel.fill(control('double'), '2');
    await panel.fill(control('float'), '3');
    await save(panel);
    expect((await app.client.object(id)).attrs).toMatchObject({ string: 'Infinity', double: 2, float: 3 });
  });
});

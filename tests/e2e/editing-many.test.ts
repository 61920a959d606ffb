import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { swiftPrefix } from '../support/servers.ts';
import { panelOnWritableApp, pasteText, UNDO } from './editing-steps.ts';
import { cellAt, labelled, openEntity } from './steps.ts';

const CONFIRM = 'dialog .primary:enabled';
const CHANGED_CELLS = 'dialog .preview:not(.mapping) td';

const BOOKS = [
  '\ufeffTitle;Author Name;Price;Published at;ISBN',
  'Montauk;Max Frisch;1.234,5;03/04/1975;1',
  '"Fiasko; ein Roman";Stanisław Lem;9,90;01/02/1986;2',
].join('\r\n');

describeLogic.repeatedInFirefox('many records at once', (launch) => {
  test.skipIf(!swiftPrefix)('asks about a file’s encoding and quotes, with its own text', async () => {
    const { panel, app } = await panelOnWritableApp(launch);
    await openEntity(panel, 'Specimen');
    const file = 'name\tstring\nDvo\xf8\xe1k\t"Never\nb\tthe end"\n';
    await panel.drop([writeScratchFile('names.tsv', Buffer.from(file, 'latin1'))]);
    await panel.waitFor('.question label', 'Dvořák');
    await panel.click('.question label', 'Dvořák');
    await panel.click('.question label', 'part of the text');
    await panel.waitFor('.batch-status', '2 new');
    await panel.click(CONFIRM, 'Import 2 records');
    await panel.waitFor('.toast', 'Imported');
    const { rows } = await app.client.records('Specimen', { search: 'Never' });
    expect(rows).toMatchObject([{ attrs: { name: 'Dvořák', string: '"Never' } }]);
  });

  test.skipIf(!swiftPrefix)('lists what an import changes, and keeps what the app saves after that', async () => {
    const { panel, app } = await panelOnWritableApp(launch);
    const save = (attrs) =>
      app.client.batch({ rows: [{ create: 'Specimen', key: 'name', attrs: { name: 'mine', ...attrs } }] });
    const stored = async () => (await app.client.records('Specimen', { search: 'mine' })).rows[0].attrs;
    await save({ double: 0.1 + 0.2, string: '', int32: 111, int16: 1 });
    await openEntity(panel, 'Specimen');
    await panel.drop([writeScratchFile('a.csv', 'name,double,string,int32,int16\nmine,0.3,,222,1\n')]);
    await panel.waitFor('.batch-status', '1 new');
    await panel.choose(labelled('Key'), 'name');
    await panel.waitFor('.batch-status', '1 updated');
    expect((await panel.texts(CHANGED_CELLS)).slice(1)).toEqual(['int32', '111', '222']);

    await save({ int32: 333 });
    await panel.click(CONFIRM);
    await panel.click('dialog .link', 'Try again');
    await panel.waitFor(CHANGED_CELLS, '333');
    expect((await stored()).int32).toBe(333);
    await save({ int16: 2 });
    await panel.click(CONFIRM);
    await panel.waitFor('.toast', 'Imported');
    expect(await stored()).toMatchObject({ double: 0.1 + 0.2, string: '', int32: 222, int16: 2 });
  });

  test.skipIf(!swiftPrefix)('asks about pasted quotes that may be text', async () => {
    const { panel } = await panelOnWritableApp(launch);
    await openEntity(panel, 'Review');
    await panel.click(cellAt(1, 'text'));
    await pasteText(panel, '"Never\nplain\nthe end"\nlast\n');
    await panel.click('.question label', 'several lines');
    await panel.waitFor(CONFIRM, 'Change 2 records');
    await panel.click('.question label', 'part of the text');
    await panel.waitFor(CONFIRM, 'Change 4 records');
  });

  test.skipIf(!swiftPrefix)('imports a semicolon CSV, edits 50 rows, pastes, and undoes each', async () => {
    const { panel, app } = await panelOnWritableApp(launch);
    const rowsOf = async (entity, links?) => (await app.client.records(entity, { limit: 500, links })).rows;
    const books = await rowsOf('Book', ['author']);
    const reviews = await rowsOf('Review');

    await openEntity(panel, 'Book');
    await panel.drop([writeScratchFile('books.csv', BOOKS)]);
    await panel.waitFor('dialog .notice', 'Not imported: ISBN');
    await panel.click('.question label', 'day first');
    await panel.waitFor('.batch-status', '2 new, 0 updated');
    expect(await panel.text('.mapping')).toContain('1234.5');
    await panel.click(CONFIRM);
    await panel.waitFor('[data-entity="Book"] .count', '22');
    const imported = (await rowsOf('Book', ['author'])).filter(({ id }) => !books.some((book) => book.id === id));
    expect(imported.toSorted((a, b) => a.summary.localeCompare(b.summary))).toMatchObject([
      { attrs: { title: 'Fiasko; ein Roman', price: '9.9' }, links: { author: { summary: 'Stanisław Lem' } } },
      {
        attrs: { price: '1234.5', publishedAt: '1975-04-03T00:00:00.000Z' },
        links: { author: { summary: 'Max Frisch' } },
      },
    ]);

    await openEntity(panel, 'Review');
    await panel.click(cellAt(1, 'text'));
    await panel.fill(labelled('Go to row'), '76\n');
    await panel.waitFor('.status-bar .total', 'row 76');
    await panel.press('Control', 'Shift', 'End');
    await panel.press('F2');
    await panel.fill('dialog .control', 'Edited');
    await panel.click(CONFIRM, 'Change 50 records');
    await panel.waitFor('.toast', 'Changed 50 records');
    const edited = await rowsOf('Review');
    expect(edited.map(({ attrs }) => attrs.text)).toEqual(
      reviews.map(({ attrs }, at) => (at < 75 ? attrs.text : 'Edited')),
    );

    await panel.press('ArrowDown');
    await panel.press('Control', 'c');
    await panel.waitFor('.toast', 'Copied text');
    await panel.press('Control', 'a');
    await panel.press('Control', 'v');
    await panel.click(CONFIRM, 'Change 75 records');
    await panel.waitFor('.toast', 'Changed 75 records');

    for (const before of [edited, reviews]) {
      await panel.click(UNDO);
      await expect.poll(() => rowsOf('Review')).toEqual(before);
    }
    await panel.click(`${labelled('Undo the import of books.csv')}:enabled`);
    await expect.poll(() => rowsOf('Book', ['author'])).toEqual(books);
  });
});

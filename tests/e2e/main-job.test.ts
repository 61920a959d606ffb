import { expect } from 'vitest';
import { describeInBrowsers, describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { forThisTest, swiftPrefix } from '../support/servers.ts';
import { sampleDemo, sampleServer } from '../support/shared-servers.ts';
import { control, save } from './editing-steps.ts';
import { cellAt, cells, connectedPanel, detailValue, header, labelled, openEntity, openRecord } from './steps.ts';

/** Saves tags out of order, then leaves an edit, a delete and an insert unsaved. Returns every name, sorted. */
async function addTagsWithUnsavedChanges({ act, client }) {
  const samples = (await client.records('Tag')).rows.map(({ summary }) => summary);
  const added = Array.from({ length: 230 }, (_, index) => `tag ${100 + ((index * 37) % 230)}`);
  for (const name of added) await act('insert', { entity: 'Tag', attrs: { name } });
  await act('save');
  await act('set', { entity: 'Tag', where: { name: 'tag 105' }, attrs: { name: 'tag 296 moved' } });
  await act('delete', { entity: 'Tag', where: { name: 'tag 110' } });
  await act('insert', { entity: 'Tag', attrs: { name: 'tag 196 new' } });
  const kept = added.filter((name) => name !== 'tag 105' && name !== 'tag 110');
  return [...samples, ...kept, 'tag 296 moved', 'tag 196 new'].toSorted();
}

async function browseAndPin(shared, launch) {
  const [server, browser] = await Promise.all([shared(), launch()]);
  const panel = await connectedPanel(browser, server.line);
  expect(await panel.text('[data-entity="Review"] .count')).toBe('125');

  await openRecord(panel, 'Book', 'Solaris');
  expect(await panel.texts(cells('title'))).toHaveLength(20);
  await panel.click('[data-relationship="author"] button', 'Stanisław Lem');
  expect(await panel.text(detailValue('country'))).toBe('Poland');
  expect(await panel.texts('[data-relationship="books"] .member .link')).toEqual(['Solaris', 'The Cyberiad']);

  const popup = await browser.openPopup();
  await popup.waitFor('.device', `Answering · 127.0.0.1:${server.port}`);
  await popup.click(labelled('Pin'));
  await popup.waitFor(`${labelled('Pin')}[aria-pressed="true"]`);
  await popup.close();
  await panel.waitFor(`${labelled('Pin this device')}[aria-pressed="true"]`);

  await browser.closePanel();
  const reopened = await browser.openPanel();
  await reopened.waitFor('.grid', 'Solaris');
}

describeInBrowsers('the main job', (launch) => {
  test.skipIf(!swiftPrefix)('paste the line of the Swift demo, browse in the real panel, and pin the device', () =>
    browseAndPin(sampleDemo, launch),
  );
});

describeInChromium.repeatedInFirefox('the main job', (launch) => {
  test('paste the line of serve, browse in the real panel, and pin the device', () =>
    browseAndPin(sampleServer, launch));
});

describeLogic.repeatedInFirefox('the main job', (launch) => {
  test.skipIf(!swiftPrefix)('page a sorted entity with unsaved changes, follow a relationship, and edit', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDrivenDemo(['--write'])), launch()]);
    const names = await addTagsWithUnsavedChanges(app);
    const panel = await connectedPanel(browser, app.line);
    await openEntity(panel, 'Tag');
    await panel.click(header('name'));
    await panel.waitFor(cellAt(1, 'name'), 'classic');

    // Both sides of each page's edge, where the unsaved rows belong, and the end.
    for (const row of [100, 101, 102, 200, 201, 202, names.length, 3]) {
      await panel.fill(labelled('Go to row'), `${row}\n`);
      await expect.poll(() => panel.text(`[aria-selected="true"]${cellAt(row, 'name')}`)).toBe(names[row - 1]);
    }
    await panel.click(cellAt(3, 'name'));
    await panel.click('[data-relationship="books"] .member .link', 'Frankenstein');
    await panel.waitFor(detailValue('title'), 'Frankenstein');

    await panel.click('.detail .bar button', 'Edit');
    await panel.fill(control('copies'), '41');
    await save(panel);
    expect(await panel.text(detailValue('copies'))).toBe('41');
    const [book] = (await app.client.records('Book', { search: 'Frankenstein' })).rows;
    expect(String(book.attrs.copies)).toBe('41');
    expect(book.unsaved).toBeUndefined();
    expect((await app.client.pending()).counts).toEqual({ Tag: { insert: 1, update: 1, delete: 1 } });
  });
});

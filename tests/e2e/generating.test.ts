import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { swiftPrefix } from '../support/servers.ts';
import { panelOnWritableApp, UNDO } from './editing-steps.ts';
import { chooseFromContextMenu, labelled } from './steps.ts';

describeLogic('generating records', (launch) => {
  test.skipIf(!swiftPrefix)('the agent saves the previewed books as one batch, and one undo removes them', async () => {
    const { app, panel, writes } = await panelOnWritableApp(launch);
    const books = () => app.client.records('Book', { limit: 500, links: ['author'] });
    const before = await books();
    await chooseFromContextMenu(panel, '[data-entity="Book"]', 'Generate Book records…');
    await panel.fill(labelled('Number of records'), 'many');
    await panel.waitFor('dialog .notice', 'whole number from 1 to 25,000');
    await panel.click('dialog .checkbox', 'Fill optional properties too');
    await panel.fill(labelled('Number of records'), '40');
    await panel.waitFor('dialog .primary:enabled', 'Add 40 Book records');
    const titles = await panel.texts('.generated td:first-child');
    await panel.click('dialog .primary');
    await panel.waitFor('.toast', 'Added 40 Book records');

    const added = (await books()).rows.slice(before.total);
    expect([added.length, writes.length, titles.length]).toEqual([40, 1, 5]);
    expect(added.map(({ summary }) => summary)).toEqual(expect.arrayContaining(titles));
    expect(added.filter(({ attrs, links }) => !links.author || !/^[A-Z]-\d{3}$/.test(attrs.shelfMark))).toEqual([]);
    await panel.click(UNDO);
    await panel.waitFor('.toast', 'Undid the generation of 40 Book records');
    expect(await books()).toEqual(before);
  });
});

import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { swiftPrefix } from '../support/servers.ts';
import { panelOnApp } from './on-app.ts';
import { openEntity } from './steps.ts';

const BROKEN = ['copies must be at least 0', 'title is required', 'author is required'];
const FAILED = '.entry[data-kind="failed"]';

describeLogic.repeatedInFirefox('an app that cannot save', (launch) => {
  test.skipIf(!swiftPrefix)('has its invalid object marked, and its failed save explained', async () => {
    const { app, panel } = await panelOnApp(launch);
    await openEntity(panel, 'Book');
    await app.act('invalid');
    await panel.click('.grid-row[data-invalid] [title="Cannot be saved: title is required"]');
    await expect.poll(() => panel.texts('.detail .violations li')).toEqual(BROKEN);

    await panel.press('Escape');
    await panel.click('.tab-strip button', 'Changes');
    await panel.waitFor('.entry[data-kind="pending"] .verdict', '1 object cannot be saved as it is.');
    expect(await panel.texts('.entry .tag')).toEqual(['Unsaved now']);
    expect(await panel.texts('.entry .violations li')).toEqual(BROKEN);

    await app.act('rollback');
    await app.act('failSave');
    await panel.waitFor(`${FAILED} .initiator`, 'Puppet.saveUntitledBook(in:)');
    expect(await panel.texts(`${FAILED} .violations li`)).toEqual(BROKEN);
    await expect.poll(() => panel.texts('.entry[data-kind="pending"]')).toEqual([]);
  });
});

import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { swiftPrefix } from '../support/servers.ts';
import { field, UNDO } from './editing-steps.ts';
import { panelOnApp } from './on-app.ts';
import { cellAt, labelled, openEntity } from './steps.ts';

const CAVEAT = 'cannot be restored';
const LINK = cellAt(1, 'chapter');
const onApp = test.skipIf(!swiftPrefix);

/** A bookmark's chapter has no inverse, so deleting that leaves the link behind. */
async function panelOnGoneLink(launch) {
  const { app, panel } = await panelOnApp(launch, ['--write']);
  await app.act('delete', { entity: 'Chapter', where: { title: 'A Mad Tea-Party' } });
  await app.act('save');
  await openEntity(panel, 'Bookmark');
  await panel.waitFor(LINK, 'Chapter p12, gone');
  await panel.click(cellAt(1, '$key'));
  await panel.waitFor('.detail .gone');
  return panel;
}

async function undoToNil(panel) {
  await panel.waitFor(LINK, 'Pig and Pepper');
  await panel.click(UNDO);
  await panel.waitFor('dialog', CAVEAT);
  await panel.click('dialog button', 'Undo anyway');
  await panel.waitFor(LINK, 'nil');
}

describeLogic('a to-one whose target is gone', (launch) => {
  onApp('is nil in a duplicate, as its form says', async () => {
    const panel = await panelOnGoneLink(launch);
    await panel.click(labelled('Duplicate record'));
    await panel.waitFor(field('chapter'), 'nil, since the original has Chapter p12, gone');
    await panel.click('.draft .bar button', 'Save');
    await panel.waitFor(cellAt(3, 'chapter'), 'nil');
  });

  onApp('can be replaced, and undoing that warns first', async () => {
    const panel = await panelOnGoneLink(launch);
    await panel.click(labelled('Choose chapter'));
    await panel.click('.picker-results button', 'Pig and Pepper');
    await undoToNil(panel);
  });

  onApp('can be removed, and Undo does not pass over that', async () => {
    const panel = await panelOnGoneLink(launch);
    await panel.click('[aria-label^="Remove Chapter p12"]');
    await panel.waitFor(LINK, 'nil');
    await panel.click(UNDO);
    await panel.waitFor('dialog', CAVEAT);
    expect(await panel.text('dialog')).not.toContain('Undo anyway');
  });

  onApp('can be replaced in many rows, whose preview warns of the undo', async () => {
    const panel = await panelOnGoneLink(launch);
    await panel.press('ArrowRight');
    await panel.press('F2');
    await panel.click('.picker-results button', 'Pig and Pepper');
    await panel.waitFor('dialog .notice', CAVEAT);
    await panel.click('dialog .primary', 'Change 1 record');
    await undoToNil(panel);
  });

  onApp('can be set to nil in many rows', async () => {
    const panel = await panelOnGoneLink(launch);
    await panel.press('ArrowRight');
    await panel.press('F2');
    await panel.choose(labelled('Change'), 'nil');
    await panel.click('dialog .primary', 'Change 1 record');
    await panel.waitFor(LINK, 'nil');
  });
});

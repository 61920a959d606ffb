import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { swiftPrefix } from '../support/servers.ts';
import { control, field, panelOnWritableApp, pressSave, REDO, save, startEditing, UNDO } from './editing-steps.ts';
import { panelOnApp } from './on-app.ts';
import { detailValue, labelled, openEntity, openRecord } from './steps.ts';

const onApp = test.skipIf(!swiftPrefix);
const CONFIRM = 'dialog .primary:enabled';
const DELETE = 'dialog .danger:enabled';

describeInChromium.repeatedInFirefox('no write loses data', (launch) => {
  onApp('a delete takes only what its dialog named, and is undone with all of that', async () => {
    const { panel, app, rowOf } = await panelOnWritableApp(launch);
    const { client } = app;
    const { id } = await rowOf('Book', 'Stiller');
    const review = (text) => client.create('Review', { attrs: { text }, relationships: { book: [id] } });
    const [, , swapped] = [await review('one'), await review('two'), await review('three')];
    const texts = async () =>
      (await client.records('Review', { offset: 125 })).rows.map(({ attrs }) => attrs.text).sort();
    const loan = await client.create('Loan', { relationships: { book: [id] } });
    const lent = async () => (await client.object(loan.id)).relationships[0].items;
    await startEditing(panel, 'Book', 'Stiller');
    await panel.fill(control('shelfMark'), 'Z-999');
    await save(panel);

    await panel.click(labelled('Delete record'));
    await panel.waitFor('dialog .cascade', 'Review p128');
    expect(await panel.text('dialog .unlinked')).toBe('Loan p1 loses a link in book');
    await client.delete(swapped.id);
    await review('unseen');
    await panel.click(DELETE);
    await panel.waitFor('dialog .cascade', 'Review p129');
    expect(await panel.text('dialog')).toContain('Nothing was changed');
    expect(await texts()).toEqual(['one', 'two', 'unseen']);
    expect(await panel.evaluate(() => document.activeElement.matches('dialog, dialog *'))).toBe(true);
    await panel.click(DELETE);
    await panel.waitFor('.toast', 'Deleted 1 record');
    expect([await texts(), await lent()]).toEqual([[], []]);

    await panel.click(UNDO);
    await panel.waitFor('.toast', 'which is now p21');
    await panel.waitFor(detailValue('shelfMark'), 'Z-999');
    expect(await panel.texts('[data-relationship="reviews"] .member')).toHaveLength(3);
    expect(await texts()).toEqual(['one', 'two', 'unseen']);
    expect(await lent()).toMatchObject([{ summary: 'Stiller' }]);
    await panel.click(`${labelled('Undo the edit to shelfMark of Book p21')}:enabled`);
    await expect.poll(() => panel.text(detailValue('shelfMark'))).not.toBe('Z-999');
  });
});

describeLogic.repeatedInFirefox('no write loses data', (launch) => {
  onApp(
    'a blob of the same size, a value that would be rounded and a member of another owner all stop a save',
    async () => {
      const { panel, app, rowOf } = await panelOnWritableApp(launch);
      const { client } = app;
      const { id } = await rowOf('Specimen', 'typical');
      await startEditing(panel, 'Specimen', 'typical');
      await panel.fill(control('decimal'), '1234567890.1234567891');
      await pressSave(panel);
      await panel.waitFor(`${field('decimal')} .notice`, 'digits');
      await panel.fill(control('decimal'), '1.5');
      await panel.upload(control('binary'), writeScratchFile('mine.bin', 'mine'));
      await client.update(id, { attrs: { binary: btoa('four') } });
      await pressSave(panel);
      await panel.click(`${field('binary')} button`, 'Use the app’s');
      await save(panel);
      expect(Buffer.from(await client.value(id, 'binary')).toString()).toBe('four');

      const [owner, taker] = (await client.records('ReadingList')).rows;
      const tag = await rowOf('Tag', 'unused');
      await client.relate(owner.id, 'topics', { add: [tag.id] });
      const isOwners = async () => (await client.related(owner.id, 'topics')).rows.some((row) => row.id === tag.id);
      await openRecord(panel, 'ReadingList', taker.summary);
      await panel.click(labelled('Add to topics'));
      await panel.click('.picker-results button', 'unused');
      await panel.waitFor('dialog .unlinked', owner.summary);
      expect(await isOwners()).toBe(true);
      await panel.click(CONFIRM, 'Save anyway');
      await panel.waitFor('[data-relationship="topics"] .member', 'unused');
      expect(await isOwners()).toBe(false);
      await panel.click(UNDO);
      await expect.poll(isOwners).toBe(true);
    },
  );

  onApp(
    'a new record is saved once after a lost reply, and it and a duplicate are undone before an older edit',
    async () => {
      const { panel, app, link } = await panelOnWritableApp(launch);
      const names = async () => (await app.client.records('Tag')).rows.slice(6).map(({ summary }) => summary);
      await startEditing(panel, 'Tag', 'unused');
      await panel.fill(control('name'), 'edited');
      await save(panel);
      await panel.click(labelled('New record'));
      await panel.fill(control('name'), 'first');
      link.losesReplies = true;
      await pressSave(panel);
      await panel.waitFor('.draft > .notice', 'may have been made');
      await panel.fill(control('name'), 'second');
      link.losesReplies = false;
      await save(panel);
      await panel.click(labelled('Duplicate record'));
      await panel.waitFor('.draft');
      await save(panel);
      expect(await names()).toEqual(['edited', 'second', 'second']);
      for (const left of [['edited', 'second'], ['edited', 'first'], ['edited']]) {
        await panel.click(UNDO);
        await expect.poll(names).toEqual(left);
      }
      await panel.click(REDO);
      await panel.waitFor(detailValue('name'), 'first');
    },
  );

  onApp('an edit of all rows and its undo go on without the records that the app changes meanwhile', async () => {
    const { panel, app } = await panelOnApp(launch, ['--write', '--churn']);
    const lasting = async () => (await app.client.records('Review', { limit: 125 })).rows;
    const texts = async () => (await lasting()).map(({ attrs }) => attrs.text);
    const [[first, second], before] = [await lasting(), await texts()];
    await openEntity(panel, 'Review');
    await panel.click(labelled('Find an entity or a record'));
    await panel.fill(labelled('Find anything'), '>edit many');
    await panel.click('.finder [role="option"]', 'Edit many');
    await panel.choose(labelled('Property'), 'text');
    await panel.fill('dialog .control', 'Draft');
    await panel.waitFor('dialog .preview', 'Draft');
    await app.client.update(first.id, { attrs: { text: 'theirs' } });
    await panel.fill('dialog .control', 'Edited');
    await panel.click('dialog .skipping input');
    await panel.click(CONFIRM);
    await panel.waitFor('.toast', 'but left out');
    expect(await texts()).toEqual(['theirs', ...Array(124).fill('Edited')]);

    // It is refused while the app has an unsaved review of the same book.
    await expect.poll(() => app.client.delete(second.id)).toBeDefined();
    await panel.click(UNDO);
    await panel.click(CONFIRM, 'Undo the other 12');
    await panel.waitFor('.toast', 'Undid');
    expect((await texts()).slice(0, 124)).toEqual(['theirs', ...before.slice(2)]);
  });
});

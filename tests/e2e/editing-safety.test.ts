import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { swiftPrefix } from '../support/servers.ts';
import { control, field, panelOnWritableApp, pressSave, save, startEditing, UNDO } from './editing-steps.ts';
import { cellAt, labelled, openRecord } from './steps.ts';

describeLogic('an edit under way', (launch) => {
  test.skipIf(!swiftPrefix)('survives clicking elsewhere, a refresh and a lost connection', async () => {
    const { panel, link, rowOf } = await panelOnWritableApp(launch);
    await panel.click(cellAt(5, 'title'), '', { count: 2 });
    await panel.fill(control('title'), 'Solaris, revised');
    await openRecord(panel, 'Tag', 'gothic');
    await panel.click('.unsaved button', 'Book p5');
    await panel.click(labelled('Refresh'));
    expect(await panel.read(`.draft ${control('title')}`, 'value')).toBe('Solaris, revised');

    link.isDown = true;
    // By key, since the notice of the lost connection may move the button at any moment.
    await panel.type('.draft .bar .primary', '\n');
    await panel.waitFor('.draft > .notice');
    await panel.click(labelled('Disconnect'));
    link.isDown = false;
    await panel.click('.saved-devices button');
    await panel.click('.unsaved button', 'Book p5');
    await save(panel);
    expect(await rowOf('Book', 'Solaris, revised')).toBeDefined();
  });

  test.skipIf(!swiftPrefix)(
    'shows both values when the app changes the same attribute, on saving and on undoing',
    async () => {
      const { panel, app, rowOf } = await panelOnWritableApp(launch);
      const { id } = await rowOf('Book', 'Solaris');
      await startEditing(panel, 'Book', 'Solaris');
      await panel.fill(control('copies'), '50');
      await panel.fill(control('shelfMark'), 'A-111');
      await app.client.update(id, { attrs: { copies: 60, shelfMark: 'B-222', price: '1' } });
      await pressSave(panel);
      await panel.waitFor(`${field('copies')} .theirs`, '60');
      expect(await panel.text(`${field('copies')} .mine`)).toBe('Yours is 50');
      await panel.click(`${field('copies')} button`, 'Keep mine');
      await panel.click(`${field('shelfMark')} button`, 'Use the app’s');
      await save(panel);
      expect((await app.client.object(id)).attrs).toMatchObject({ copies: 50, shelfMark: 'B-222', price: '1' });

      await app.client.update(id, { attrs: { copies: 70 } });
      await panel.click(UNDO);
      await panel.waitFor('dialog', 'copies is now 70, and would become 60');
      expect((await app.client.object(id)).attrs.copies).toBe(70);
      await panel.click('dialog button', 'Undo anyway');
      await panel.waitFor(cellAt(5, 'copies'), '60');
    },
  );
});

import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { swiftPrefix } from '../support/servers.ts';
import { panelOnApp } from './on-app.ts';
import { labelled, openEntity, showView } from './steps.ts';

const entries = (kind) => `.timeline > ul > .entry[data-kind="${kind}"]`;

async function saveCopies(app, copies, outside) {
  await app.act('set', { entity: 'Book', where: { title: 'Solaris' }, attrs: { copies }, outside });
  await app.act('save', { outside });
}

describeLogic.repeatedInFirefox('Record', (launch) => {
  test.skipIf(!swiftPrefix)(
    'gives the values, the author and the code of a save that the agent cannot list',
    async () => {
      const { app, panel } = await panelOnApp(launch);
      await showView(panel, 'Changes');
      await saveCopies(app, 10, true);
      await panel.waitFor('.changes > .hint', 'Press Record');
      await panel.click('.record-switch');
      await panel.waitFor('.record-switch', 'Recording');
      await panel.waitFor(entries('history'), 'outsider');

      // It goes on behind another view.
      await openEntity(panel, 'Tag');
      await saveCopies(app, 11, true);
      await showView(panel, 'Changes');
      await panel.waitFor(`${entries('recorded')} [data-field="copies"]`, '10 → 11');
      await panel.waitFor(`${entries('recorded')} .initiator`, 'Puppet.save(_:)');
      expect(await panel.text(`${entries('recorded')} .author`)).toBe('outsider');
      expect(await panel.texts(entries('notice'))).toHaveLength(1);
    },
  );
});

describeLogic('a live app’s changes', (launch) => {
  test.skipIf(!swiftPrefix)(
    'are each credited to their own saver while recording, even if they cancel out',
    async () => {
      const { app, panel } = await panelOnApp(launch);
      await showView(panel, 'Changes');
      await panel.click('.record-switch');
      await panel.waitFor('.record-switch', 'Recording');
      await app.act('insert', { entity: 'Tag', attrs: { name: 'own' }, count: 300 });
      await Promise.all([app.act('save'), saveCopies(app, 11, true)]);
      await panel.waitFor(`${entries('recorded')} [data-field="copies"]`, '9 → 11');
      await panel.waitFor(`${entries('recorded')} .author`, 'outsider');
      expect(await panel.texts(`${entries('recorded')} .tally`)).toEqual(['1 Book updated']);

      // On a slow machine a copy can fall between the two saves, which then show as two changes.
      await expect
        .poll(
          async () => {
            for (const copies of [12, 11]) await saveCopies(app, copies, true);
            return panel.texts(`${entries('recorded')} > .more`);
          },
          { interval: 1000, timeout: 30_000 },
        )
        .toContainEqual(expect.stringContaining('undid each other'));
    },
  );

  test.skipIf(!swiftPrefix)('keep the one update beside an import, and a filter says what it cannot see', async () => {
    const { app, panel } = await panelOnApp(launch);
    await showView(panel, 'Changes');
    await app.act('insert', { entity: 'Tag', attrs: { name: 'imported' }, count: 600 });
    await app.act('set', { entity: 'Book', where: { title: 'Solaris' }, attrs: { copies: 10 } });
    await panel.fill(labelled('Filter changes'), 'Solaris');
    await panel.waitFor(`${entries('pending')} [data-field="copies"]`, '9 → 10');
    await app.act('save');
    await panel.waitFor(`${entries('saved')} [data-field="copies"]`, '9 → 10');
    await panel.waitFor('.unsearched', '401 changes counted but not listed');
    await panel.fill(labelled('Filter changes'), 'absent');
    await panel.waitFor('.placeholder', 'No listed change matches');
    await panel.choose(labelled('Changes to entity'), 'Book');
    await panel.waitFor('.placeholder', 'No change matches');
  });

  test.skipIf(!swiftPrefix)('credit a client’s write to no function of the app', async () => {
    const { app, panel } = await panelOnApp(launch, ['--write']);
    await showView(panel, 'Changes');
    await app.client.create('Tag', { attrs: { name: 'written' } });
    await panel.waitFor(`${entries('saved')} .save-origin`, 'None of the app’s own code');
  });

  test.skipIf(!swiftPrefix)('name the code that saved, with the other frames folded', async () => {
    const { app, panel } = await panelOnApp(launch);
    await saveCopies(app, 10, false);
    await showView(panel, 'Changes');
    await panel.click(`${entries('saved')} .initiator`, 'Puppet.save(_:)');
    expect(await panel.text('.duration')).toMatch(/^saved in [\d.]+ ms$/);
    await panel.waitFor('.frames li', 'Puppet.carryOut(_:)');
    expect(await panel.texts('.frames li.muted')).toEqual([]);
    await panel.click('.frames button', 'other frames');
    await panel.waitFor('.frames li.muted', 'NSManagedObjectContext.save()');
  });

  test.skipIf(!swiftPrefix)('show the store’s history when asked, from a copy', async () => {
    const { app, panel } = await panelOnApp(launch);
    await app.act('insert', { entity: 'Tag', attrs: { name: 'synced' }, background: true });
    await app.act('save', { background: true });
    await showView(panel, 'Changes');
    await panel.click('.timeline footer button', 'Show the store’s history');
    await panel.waitFor(entries('history'), '1 Tag inserted');
    await panel.waitFor(`${entries('history')} .author`, 'importer');
    await panel.click('[aria-label="Refresh"]');
    await panel.settled();
    await panel.waitFor('.timeline footer', 'History as of');
  });
});

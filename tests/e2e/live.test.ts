import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { storeWithHistory, storeWithItems } from '../support/datasets.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { forThisTest, scratchFolder, swiftPrefix } from '../support/servers.ts';
import { openAsApp } from '../support/store-client.ts';
import { cuttableLink } from '../support/tcp-link.ts';
import { control } from './editing-steps.ts';
import { LIVE, panelOnApp } from './on-app.ts';
import { panelOnStore } from './on-store.ts';
import { cellAt, cells, connectedPanel, detailValue, downloaded, labelled, openEntity, openRecord } from './steps.ts';

const SELECTED = '.grid-row[aria-selected="true"]';
const countOf = (entity) => `[data-entity="${entity}"] .count`;
const tag = (name, attrs?) => ({ entity: 'Tag', where: { name }, attrs });
const showChanges = (panel) => panel.click('.tab-strip button', 'Changes');

/** A highlight is over in a second, so each is noted as it appears. */
const noteHighlights = (panel) =>
  panel.evaluate(() => {
    const note = ({ target: { dataset } }) =>
      dataset.changed &&
      document.body.setAttribute(
        'data-noted',
        `${document.body.dataset.noted ?? ''} ${dataset.column ?? dataset.attribute ?? 'row'}`,
      );
    new MutationObserver((records) => records.map(note)).observe(document.body, {
      subtree: true,
      attributeFilter: ['data-changed'],
    });
  });

describeLogic.repeatedInFirefox('live changes', (launch) => {
  test.skipIf(!swiftPrefix)(
    'show an insert, an unsaved edit, its save, a rollback and a delete, and outlast a restart',
    async () => {
      const flags = ['--auth', 'always', '--state-dir', scratchFolder()];
      const { app, panel } = await panelOnApp(launch, flags);
      await openEntity(panel, 'Tag');

      await app.act('insert', { entity: 'Tag', attrs: { name: 'draft' } });
      await panel.click('.grid-row[data-unsaved="inserted"] .cell', 'draft');
      await panel.waitFor('.detail .unsaved-note', 'Inserted');
      await panel.waitFor(countOf('Tag'), '8');
      await app.act('save');
      await panel.waitFor('.detail .object-id', '/Tag/p8');
      await panel.waitFor(`${SELECTED}:not([data-unsaved])`, 'p8draft');

      await noteHighlights(panel);
      await app.act('set', tag('draft', { name: 'edited' }));
      await panel.waitFor(`${SELECTED} .cell[data-unsaved]`, 'edited');
      await panel.waitFor('.detail .saved-value', 'saved as draft');
      expect(await panel.evaluate(() => document.body.dataset.noted)).toBe(' name name');
      await app.act('save');
      await expect.poll(() => panel.texts('[data-unsaved], .unsaved-note, .saved-value')).toEqual([]);

      await app.act('set', tag('edited', { name: 'regretted' }));
      await panel.waitFor(detailValue('name'), 'regretted');
      await app.act('rollback');
      await panel.waitFor(`${SELECTED}:not([data-unsaved])`, 'edited');

      await app.act('delete', tag('edited'));
      await panel.waitFor('.detail .notice', 'no longer exists');
      await panel.waitFor(countOf('Tag'), '7');
      await showChanges(panel);
      await panel.waitFor('.entry[data-kind="pending"]', '1 Tag deleted');
      await app.act('save');
      const story = () =>
        panel.evaluate(() =>
          [...document.querySelectorAll('.entry')].map((entry) =>
            [...entry.querySelectorAll('.tag, .verb, [data-field="name"] dd')]
              .map((part) => part.textContent)
              .join(' '),
          ),
        );
      await expect
        .poll(story)
        .toEqual([
          'Saved deleted edited',
          'Rolled back updated regretted → edited',
          'Unsaved updated edited → regretted',
          'Saved updated draft → edited',
          'Saved inserted draft',
        ]);
      await panel.click('.steps button', '1 step before the save');
      await panel.waitFor('.steps .entry[data-kind="unsaved"]', 'deletededited');

      await openEntity(panel, 'Tag');
      app.child.kill('SIGKILL');
      await panel.waitFor('.workspace.stale > .notice', 'stale');
      expect(await panel.texts(cells('name'))).toHaveLength(7);
      const restarted = await forThisTest(startDrivenDemo(flags, app.port + 1));
      await panel.waitFor(`.workspace:not(.stale) ${LIVE}`);
      await restarted.act('insert', { entity: 'Tag', attrs: { name: 'afterwards' } });
      await panel.waitFor(cells('name'), 'afterwards');
    },
  );
});

describeInChromium.repeatedInFirefox('live changes', (launch) => {
  test.skipIf(!swiftPrefix)('reach the page that the agent serves', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDrivenDemo()), launch()]);
    const page = await browser.openPage(`${app.url}/?entity=Tag`);
    await page.waitFor(LIVE);
    await app.act('insert', { entity: 'Tag', attrs: { name: 'on the page' } });
    await page.waitFor(cells('name'), 'on the page');
  });
});

describeInChromium('live changes', (launch) => {
  test.skipIf(!swiftPrefix)(
    'leave exactly what a fresh read shows, after a burst and after a dropped connection',
    async () => {
      const [app, browser] = await Promise.all([forThisTest(startDrivenDemo()), launch()]);
      const link = await cuttableLink(app.port);
      const panel = await connectedPanel(browser, link.url);
      await openEntity(panel, 'Review');
      await panel.click('[role="columnheader"][data-column="stars"]');
      await panel.waitFor(LIVE);
      const onShow = (surface) =>
        surface.evaluate(() =>
          [...document.querySelectorAll('.entities .count, .total, .grid-body .grid-row')]
            .slice(0, 45)
            .map((each) => `${each.textContent} ${each.dataset.unsaved}`),
        );

      async function expectFresh() {
        const fresh = await browser.openPage(`${app.url}/?entity=Review&sort=stars&order=asc`);
        await fresh.waitFor(cellAt(30, 'stars'));
        const expected = await onShow(fresh);
        await fresh.close();
        await expect.poll(() => onShow(panel)).toEqual(expected);
      }

      await app.act('burst', { seed: 6, count: 10_000 });
      await expectFresh();
      link.cut();
      await panel.waitFor('.workspace.stale');
      await app.act('burst', { seed: 7, count: 300 });
      link.mend();
      await expectFresh();
      await showChanges(panel);
      await panel.waitFor('.entry[data-kind="notice"]', 'The connection was down');
    },
  );

  test('from a file keep the scroll position, and the selected records as they move', async () => {
    const path = storeWithItems(5000);
    const app = openAsApp(path);
    const { panel } = await panelOnStore(launch, path);
    await openEntity(panel, 'Item');
    await panel.click(cellAt(3, 'title'));
    await panel.click(cellAt(5, 'title'), '', { hold: ['Control'] });
    await panel.evaluate(() => document.querySelector('.grid').scrollTo(0, 63_000));
    await panel.waitFor(cellAt(3001, 'title'), 'Item 3001');
    await panel.waitFor(LIVE);
    app.exec('DELETE FROM ZITEM WHERE Z_PK IN (1, 4)');
    await panel.waitFor(cellAt(3001, 'title'), 'Item 3003');
    await expect.poll(() => panel.texts('.notice'), { message: 'the warning that it has no -wal' }).toEqual([]);
    expect([await panel.read('.grid', 'scrollTop'), await panel.text('.total')]).toEqual([
      63_000,
      '4,998 records · 2 selected',
    ]);
    await panel.evaluate(() => document.querySelector('.grid').scrollTo(0, 0));
    await expect.poll(() => panel.texts(`${SELECTED} [data-column="title"]`)).toEqual(['Item 3', 'Item 5']);
  });
});

describeLogic('live changes', (launch) => {
  test.skipIf(!swiftPrefix)('mark a suspended app stale, and miss nothing that it does on resuming', async () => {
    const { app, panel } = await panelOnApp(launch);
    await showChanges(panel);
    app.child.kill('SIGSTOP');
    const inserting = app.act('insert', { entity: 'Tag', attrs: { name: 'after the breakpoint' } });
    await panel.waitFor('.workspace.stale > .notice', 'did not answer in time');
    app.child.kill('SIGCONT');
    await inserting;
    await panel.waitFor('.workspace:not(.stale) .entry[data-kind="pending"]', 'after the breakpoint');
  });

  test.skipIf(!swiftPrefix)('wait while paused, and keep an edit that is being typed', async () => {
    const { app, panel } = await panelOnApp(launch, ['--write']);
    await openEntity(panel, 'Tag');
    await panel.click(LIVE);
    await app.act('insert', { entity: 'Tag', attrs: { name: 'meanwhile' } });
    await panel.waitFor('.live-switch', 'Paused, behind');
    expect(await panel.text(countOf('Tag'))).toBe('7');
    await panel.click('.live-switch');

    await panel.click('.grid-row[data-unsaved] [data-column="name"]', 'meanwhile', { count: 2 });
    await panel.fill(control('name'), 'typed');
    await app.act('save');
    await panel.waitFor(cells('$key'), 'p8');
    await panel.evaluate(() => document.activeElement.setSelectionRange(5, 5));
    await panel.type(control('name'), ' on\n');
    await expect.poll(async () => (await app.client.records('Tag', { search: 'typed on' })).total).toBe(1);
    // While the edit is open, the panel asks before it is reloaded, and that would stop the reset.
    await expect.poll(() => panel.texts(control('name'))).toEqual([]);
  });

  test.skipIf(!swiftPrefix)('are filtered by entity and by record, opened, exported and cleared', async () => {
    const { app, browser, panel } = await panelOnApp(launch);
    await app.act('set', { ...tag('sf', { name: '<img src=x onerror=alert(1)>' }), background: true });
    await app.act('set', { entity: 'Book', where: { title: 'Solaris' }, attrs: { copies: 99 }, background: true });
    await app.act('set', { ...tag('gothic', { name: 'Gothic' }), background: true });
    await app.act('save', { background: true });
    await showChanges(panel);
    await panel.waitFor('.entry[data-kind="saved"] .author', 'importer');
    const subjects = async () => (await panel.texts('.change .subject .link')).sort();
    await panel.choose(labelled('Changes to entity'), 'Tag');
    await expect.poll(subjects).toEqual(['<img src=x onerror=alert(1)>', 'Gothic']);
    await panel.click('.change .subject', 'Gothic');
    await panel.waitFor(detailValue('name'), 'Gothic');
    await panel.click(labelled('Show changes to this record'));
    await expect.poll(subjects).toEqual(['Gothic']);
    await panel.click(labelled('Export changes as JSON'));
    expect(JSON.parse(await downloaded(browser, 'changes.json')).entries).toMatchObject([
      { kind: 'saved', total: 1, changes: [{ before: { name: 'gothic' }, after: { name: 'Gothic' } }] },
    ]);
    await panel.click(labelled('Show changes to all records'));
    await panel.click(labelled('Clear changes'));
    await panel.waitFor('.timeline .placeholder', 'No changes yet');
  });

  test('from a file are listed with their values, each commit once', async () => {
    const path = storeWithItems(3);
    const app = openAsApp(path);
    const { panel } = await panelOnStore(launch, path);
    await showChanges(panel);
    await panel.waitFor(LIVE);
    app.exec(`UPDATE ZITEM SET ZTITLE = 'Renamed' WHERE Z_PK = 2`);
    await panel.waitFor('.entry[data-kind="saved"]', '1 Item updated');
    expect(await panel.texts('.entry')).toEqual([expect.stringMatching(/title.*Item 2.*Renamed/s)]);
  });

  test('include a store’s persistent history, which grows as the app commits', async () => {
    const path = storeWithHistory();
    const app = openAsApp(path);
    const { panel } = await panelOnStore(launch, path);
    await openRecord(panel, 'Feed', 'News');
    await showChanges(panel);
    await panel.waitFor('.entry:first-child', '1 Item updated, 1 Item deleted');
    await panel.waitFor(LIVE);
    app.exec(
      'INSERT INTO ATRANSACTION (Z_PK, ZTIMESTAMP) VALUES (31, 31); INSERT INTO ACHANGE VALUES (604, 1, 2, 7, 31)',
    );
    await panel.click('.entry:first-child .subject', 'Item p7');
    await panel.waitFor(detailValue('title'), 'Item 7');
    await panel.click('.timeline button', 'Older history');
    await panel.waitFor('.entry:last-child', '600 Item inserted');
  });
});

import axe from 'axe-core';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { sampleLog } from '../../lib/store/log/sample-log.ts';
import { describeInChromium, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { conflictError, mergeConflict, savedId } from '../support/errors.ts';
import { sourceFiles } from '../support/model-files.ts';
import { forThisTest, scratchStore, startServe, startServeWriting, swiftPrefix } from '../support/servers.ts';
import { simulators, startOpen } from '../support/simulators.ts';
import { entity } from '../support/store-client.ts';
import { APP_NAMES } from './simulator-steps.ts';
import { clickOnSnapshot, confirmRestore, takeSnapshot } from './snapshot-steps.ts';
import { EDITOR, run } from './sql-steps.ts';
import {
  ADDRESS,
  cellAt,
  chooseFromContextMenu,
  connectedPanel,
  header,
  labelled,
  openEntity,
  openRecord,
  showView,
} from './steps.ts';

/** The themes differ only in their colours, so the second needs only the rules that look at those. */
const COLOUR_RULES = ['color-contrast', 'link-in-text-block'];

const schemeOf = (surface) => surface.evaluate(() => getComputedStyle(document.documentElement).colorScheme);

/** Runs in the page. */
async function audit(theme, options) {
  document.documentElement.dataset.theme = theme;
  const { violations, passes } = await window.axe.run({ ...options, resultTypes: ['violations'] });
  return { violations, passed: passes.map(({ id }) => id) };
}

/** In both themes. */
async function seriousViolations(surface) {
  if (!(await surface.evaluate(() => 'axe' in window))) await surface.evaluate(axe.source);
  const found = [];
  for (const [theme, options] of Object.entries({ dark: { runOnly: COLOUR_RULES }, light: {} })) {
    const { violations, passed } = await surface.evaluate(audit, theme, options);
    expect(passed).toContain('color-contrast');
    expect(await schemeOf(surface)).toBe(theme);
    for (const { id, nodes } of violations.filter(({ impact }) => impact === 'serious' || impact === 'critical'))
      found.push(...nodes.map(({ html, failureSummary }) => `${theme}, ${id}: ${html} ${failureSummary}`));
  }
  return found;
}

describeInChromium('axe-core', (launch) => {
  test('finds nothing serious in any view, in either theme', async () => {
    const [server, browser] = await Promise.all([
      forThisTest(swiftPrefix ? startDrivenDemo(['--write']) : startServe()),
      launch({ theme: 'dark' }),
    ]);
    const panel = await browser.openPanel();
    expect(await schemeOf(panel)).toBe('dark');
    const views = {
      'connect screen': () => panel.fill(ADDRESS, '1.2.3\n').then(() => panel.waitFor('.notice')),
      async 'two models'() {
        const One = { entities: [entity('Note', { stars: 'Int64' }), entity('Draft', {})] };
        const Two = { entities: [entity('Note', { madeAt: 'Date' }), entity('Tag', {})] };
        await panel.drop([writeScratchFile('Model.zip', zipSync(sourceFiles({ One, Two }, 'Two')))]);
        await panel.choose(labelled('Changes since'), 'One');
        await panel.click('.model-changes button', 'Note.stars');
        await panel.waitFor('.definition .tag');
      },
      'grid, record and viewer': async () => {
        await panel.click(labelled('Close model'));
        await panel.enter(ADDRESS, server.url);
        await openRecord(panel, 'Book', 'The Left Hand');
        await panel.click(labelled('View keywords'));
        await panel.waitFor('.viewer .tree');
      },
      async 'filter fault'() {
        // The other rows have just been audited, and would be most of each audit that follows.
        await panel.enter(labelled('Search records'), 'solaris');
        await panel.waitFor('.total', '1 of 20');
        await panel.click(cellAt(1, 'title'));
        await panel.fill(labelled('Filter'), 'nope > 1\n');
        await panel.waitFor('.filter-fault');
      },
      completion: () => panel.fill(labelled('Filter'), 't').then(() => panel.press('ArrowDown')),
      menu: () => panel.click(labelled('Export')).then(() => panel.waitFor('.menu')),
      columns: () => panel.click(labelled('Columns')).then(() => panel.waitFor('.columns-menu')),
      ...(swiftPrefix && {
        'delete dialog': () => panel.click(labelled('Delete record')).then(() => panel.waitFor('dialog .cascade')),
        async 'bulk edit'() {
          await panel.press('Escape');
          await chooseFromContextMenu(panel, header('price'), 'Edit in all rows');
          await panel.fill('dialog .control', '-1');
          await panel.waitFor('dialog .problems');
        },
        async generate() {
          await panel.press('Escape');
          await chooseFromContextMenu(panel, '[data-entity="Book"]', 'Generate Book records…');
          await panel.waitFor('.generated');
        },
        async import() {
          await panel.press('Escape');
          await panel.drop([writeScratchFile('books.csv', 'title,publishedAt,isbn\nMontauk,03/04/1975,1\n')]);
          await panel.waitFor('dialog .question');
        },
        'edit form': async () => {
          await panel.press('Escape');
          await panel.click('.detail .bar button', 'Edit');
          await panel.fill('[data-field="copies"] .control', '1,000\n');
          await panel.waitFor('.field .choices');
        },
      }),
      ...(swiftPrefix && {
        'unsaved rows': async () => {
          await server.act('set', { entity: 'Book', where: { title: 'Solaris' }, attrs: { copies: 99 } });
          await server.act('insert', { entity: 'Tag', attrs: { name: 'draft' } });
          await panel.waitFor('.cell[data-unsaved]:not([data-changed])');
        },
        changes: () =>
          panel.click('.tab-strip button', 'Changes').then(() => panel.waitFor('[data-kind="pending"] del')),
        async 'recording, with a call stack'() {
          await panel.click('.record-switch');
          await panel.waitFor('.record-switch', 'Recording');
          await server.act('insert', { entity: 'Tag', attrs: { name: 'imported' }, outside: true });
          await server.act('save', { outside: true });
          await panel.click('[data-kind="recorded"] .initiator');
          await panel.click('.frames button', 'other frames');
        },
        async 'two copies compared'() {
          await showView(panel, 'Compare');
          await panel.click('.invitation button', 'Take snapshot');
          await panel.waitFor('.snapshots');
          await server.act('delete', { entity: 'Tag', where: { name: 'imported' }, outside: true });
          await server.act('save', { outside: true });
          await panel.click('.invitation button', 'Compare with now');
          await panel.click('.entity-counts button');
          await panel.waitFor('.differences del');
        },
      }),
      async findings() {
        await showView(panel, 'Health');
        await panel.click('.invitation button', 'Check now');
        await panel.waitFor('.headline');
      },
      sizes: () => panel.click('.result-bar button', 'Size').then(() => panel.waitFor('.size-chart')),
      async 'SQL’s tables, and a fault'() {
        await showView(panel, 'SQL');
        await run(panel, 'SELECT titel FROM Book');
        await panel.waitFor('.sql-fault');
      },
      async 'SQL’s rows, and completion'() {
        await run(panel, "SELECT author, count(*) - 2 FROM Book b WHERE title <> ''");
        await panel.waitFor('.sql .grid .link');
        await panel.type(EDITOR, ' AND b.');
        await panel.waitFor('.cm-completionLabel');
      },
      chart: () => panel.click('.status-bar button', 'Line').then(() => panel.waitFor('.plot path')),
      async 'queries, findings and an error'() {
        const conflict = conflictError([mergeConflict(savedId('Book', 1), { copies: 3 }, { copies: 2 })]);
        await panel.drop([writeScratchFile('app.log', sampleLog() + conflict)]);
        await panel.click('.log-finding .link', 'Show the query');
        await panel.waitFor('.query-details');
      },
      async 'diagram and definition'() {
        await panel.click('.tab-strip button', 'Model');
        await panel.click('.diagram [data-name="Book"]');
        await panel.waitFor('.definition[aria-busy="false"]');
      },
      async finder() {
        await panel.click(labelled('Find an entity or a record'));
        await panel.fill(labelled('Find anything'), 'sol');
        await panel.waitFor('.finder [role="option"]', 'Solaris');
      },
      async 'members, and a column’s values'() {
        await panel.press('Escape');
        await openEntity(panel, 'Author');
        await panel.click(`${cellAt(1, 'books')} .link`);
        await panel.waitFor('.chip', 'Le Guin');
        await chooseFromContextMenu(panel, header('title'), 'Show values');
        await panel.waitFor('.value-counts');
      },
      async comparison() {
        await panel.press('Escape');
        await panel.click(cellAt(1, '$key'), '', { hold: ['Control'] });
        await panel.click(cellAt(2, '$key'), '', { hold: ['Control'] });
        await panel.click('.status-bar button', 'Compare');
        await panel.waitFor('.comparison mark');
      },
      async keys() {
        await panel.press('Escape');
        await panel.press('?');
        await panel.waitFor('.keys');
      },
      async 'list of apps'() {
        await panel.press('Escape');
        await panel.click(labelled('Disconnect'));
        await panel.enter(ADDRESS, (await startOpen(simulators().set)).line);
        await panel.waitFor(APP_NAMES);
      },
    };
    for (const [name, show] of Object.entries(views)) {
      await show();
      expect.soft(await seriousViolations(panel), name).toEqual([]);
    }

    const popup = await browser.openPopup();
    await popup.waitFor('.device', 'Answering');
    expect(await seriousViolations(popup)).toEqual([]);
  });

  test('finds nothing serious in the kept snapshots and a restore', async () => {
    const [server, browser] = await Promise.all([forThisTest(startServeWriting(scratchStore())), launch()]);
    const panel = await connectedPanel(browser, server.line);
    expect(await schemeOf(panel)).toBe('light');
    await clickOnSnapshot(panel, 'Restore', await takeSnapshot(panel));
    await panel.waitFor('.restore-verdict');
    expect(await seriousViolations(panel)).toEqual([]);
    await confirmRestore(panel);
    await panel.click('dialog button', 'Done');
    expect(await seriousViolations(panel)).toEqual([]);
  });
});

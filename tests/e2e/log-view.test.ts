import { join } from 'node:path';
import { expect } from 'vitest';
import { sampleLog } from '../../lib/store/log/sample-log.ts';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeFiles, writeScratchFile } from '../support/containers.ts';
import {
  conflictError,
  mergeConflict,
  multipleErrors,
  savedId,
  temporaryId,
  validationError,
} from '../support/errors.ts';
import { scratchFolder } from '../support/servers.ts';
import { app, device, startOpen } from '../support/simulators.ts';
import { standInXcrun } from '../support/xcrun.ts';
import { panelOnStore } from './on-store.ts';
import { connectedPanel, detailValue, labelled, showView, storedBy } from './steps.ts';

const RULES = ['large-fetch', 'many-saves', 'missing-index', 'repeated-fault', 'repeated-fetch'];
const column = (name) => `.query-table td[data-column="${name}"]`;
const rulesIn = async (panel) => {
  await panel.settled();
  return panel.evaluate(() => [...document.querySelectorAll('.log-finding')].map(({ dataset }) => dataset.rule).sort());
};

/** Through the system's clipboard, into whatever has the focus. */
async function paste(panel, text) {
  await panel.evaluate((value) => {
    window.testFocus = document.activeElement;
    const parent = document.querySelector(':modal') ?? document.body;
    const field = Object.assign(parent.appendChild(document.createElement('textarea')), { id: 'source', value });
    field.focus();
    field.select();
    document.execCommand('copy');
    field.remove();
    window.testFocus.focus();
  }, text);
  await panel.press('Control', 'v');
}

describeInChromium.repeatedInFirefox('Queries', (launch) => {
  test('a dropped log is counted with no store, and planned once the store is dropped too', async () => {
    const panel = await (await launch()).openPanel();
    const odd = 'CoreData: annotation: <img src=x> is not known\n';
    await panel.drop([writeScratchFile('console.txt', sampleLog() + odd)]);
    await panel.waitFor('.loose-log .query-table');
    expect(await rulesIn(panel)).toEqual(RULES.filter((rule) => rule !== 'missing-index'));
    await panel.click('.log-status button', '1 line not understood');
    await panel.waitFor('.log-unread code', '<img src=x> is not known');

    await panel.drop([SAMPLE_STORE]);
    await panel.waitFor('.workspace [data-rule="missing-index"]');
    expect(await rulesIn(panel)).toEqual(RULES);
    await panel.click('[data-rule="missing-index"] .disclosure');
    await panel.waitFor('.index-proof');
    expect(await panel.texts('.index-proof pre')).toEqual([
      expect.stringContaining('SCAN'),
      expect.stringContaining('SEARCH'),
    ]);
    await panel.click(`[data-rule="missing-index"] ${labelled('Copy the Swift for SwiftData')}`);
    await panel.waitFor('.toast', 'Copied');
    expect(await panel.pasted()).toContain('#Index<Review>');
    await panel.click('[data-rule="missing-index"] .link', 'Show the query');
    await panel.waitFor('.query-details', 't0.ZSTARS = ?');

    await panel.click('.query-table th button', 'Count');
    await expect.poll(async () => (await panel.texts(column('count'))).slice(0, 2)).toEqual(['190', '60']);
    await panel.fill(labelled('Filter queries'), 'chapter');
    await expect.poll(() => panel.texts(column('count'))).toEqual(['60']);
    expect(await storedBy(panel)).not.toMatch(/ZSTARS|console\.txt/);
  });

  test('an error that is pasted into the finder or the view is explained, and leads to its record and rule', async () => {
    const { panel } = await panelOnStore(launch);
    const errors = [
      validationError(1610, savedId('Review', 1), 'stars', 6),
      validationError(1570, temporaryId('Book'), 'title'),
    ];
    await panel.click(labelled('Find an entity or a record'));
    await panel.waitFor('.finder input');
    await paste(panel, `Saving…\nFatal error: Unresolved error ${multipleErrors(errors)}`);
    await panel.waitFor('.finder', 'Explain this error');
    await panel.press('Enter');
    await panel.waitFor('.log-evidence', 'a maximum of 5');
    expect(await panel.texts('.log-evidence strong')).toEqual(['Confirmed.', 'Partly confirmed.']);

    const [before, after] = [3, 2].map((copies) => ({ copies, title: '<b>Solaris</b>' }));
    await paste(panel, conflictError([mergeConflict(savedId('Book', 1), before, after)]));
    await panel.waitFor('.conflict-table');
    expect(await panel.texts('.conflict-table td')).toEqual(['3', '2', '<b>Solaris</b>', '<b>Solaris</b>']);
    const title = await panel.text('.log-links button');
    await panel.click('.log-links button');
    await panel.waitFor(detailValue('title'), title);

    await panel.click('.log-sheet');
    await paste(panel, errors[0]);
    await panel.click('.log-links button', 'Review.stars in the model');
    await panel.waitFor('.definition', 'stars');
  });
});

describeLogic.repeatedInFirefox('Queries', (launch) => {
  test('one click launches a simulator’s app, and after Clear only the next tap is counted', async () => {
    const set = writeFiles(join(scratchFolder(), 'Devices'), {
      ...device('PHONE', 'iPhone', 3),
      ...app('PHONE', 'org.example.shelf', 'Shelf'),
    });
    const xcrun = standInXcrun();
    xcrun.setApp({ log: sampleLog() });
    const [server, browser] = await Promise.all([startOpen(set, ['org.example.shelf'], xcrun.env), launch()]);
    const panel = await connectedPanel(browser, server.line);
    await showView(panel, 'Queries');
    await panel.click('.log-invitation button', 'Launch with logging');
    await expect.poll(() => rulesIn(panel)).toEqual(RULES);

    await panel.click(labelled('Clear'));
    await panel.waitFor('.log-sheet', 'Listening');
    xcrun.print(
      'CoreData: sql: SELECT 0, t0.Z_PK FROM ZTAG t0\nCoreData: annotation: total fetch execution time: 0.0020s for 7 rows.\n',
    );
    await panel.waitFor('.log-totals', '1 statement · 2.0 ms · 7 rows');
    await panel.waitFor('.log-calm', 'Nothing found so far');
    await panel.click('.queries .bar button', 'Stop');
    await panel.waitFor('.log-status', 'Ended');
    expect(xcrun.pidOf('PHONE', 'org.example.shelf')).toBeDefined();
  });

  test('a log that is dropped together with its store is planned on it', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([writeScratchFile('app.log', Buffer.from(`\ufeff${sampleLog()}`, 'utf16le')), SAMPLE_STORE]);
    await panel.waitFor('.workspace [data-rule="missing-index"]');
    expect(await rulesIn(panel)).toEqual(RULES);
  });

  test('says how to switch logging on, before a log and for one without statements', async () => {
    const { panel } = await panelOnStore(launch);
    await showView(panel, 'Queries');
    await panel.waitFor('.log-invitation pre', '-com.apple.CoreData.SQLDebug 1');
    await panel.click('.log-invitation button', 'Try the sample’s log');
    await panel.waitFor('.query-table');
    expect(await rulesIn(panel)).toEqual(RULES);
    await panel.drop([writeScratchFile('quiet.txt', 'App started\n')]);
    await panel.waitFor('.log-sheet .notice', 'logging seems to be off');
    expect(await panel.texts('.log-calm, .query-table')).toEqual([]);
  });
});

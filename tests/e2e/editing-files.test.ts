import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { SPEZI, SPEZI_ID, simulatorWithSpezi } from '../support/file-editing.ts';
import { copyOf, REAL_STORES } from '../support/real-stores.ts';
import { forThisTest, runCli, scratchFolder, startServeWriting } from '../support/servers.ts';
import { startOpen } from '../support/simulators.ts';
import { standInXcrun } from '../support/xcrun.ts';
import { control, field, pasteText, pressSave, startEditing } from './editing-steps.ts';
import { panelOnApps, pickApp } from './simulator-steps.ts';
import { restoreSnapshot } from './snapshot-steps.ts';
import { cellAt, cells, connectedPanel, labelled, openEntity } from './steps.ts';

const QUIT = labelled('Quit Spezi to save?');

async function panelOnSpezi(launch, habits = {}) {
  const { set, path } = simulatorWithSpezi();
  const xcrun = standInXcrun();
  xcrun.setApp(habits);
  xcrun.launch(set, 'PHONE', SPEZI_ID);
  xcrun.setApp({});
  const env = { ...xcrun.env, CDB_HOME: scratchFolder() };
  const [server, browser] = await Promise.all([startOpen(set, ['--write'], env), launch()]);
  const panel = await panelOnApps(browser, server);
  await pickApp(panel, 'Spezi');
  await openEntity(panel, 'Task');
  return { panel, path, appPid: () => xcrun.pidOf('PHONE', SPEZI_ID) };
}

describeLogic.repeatedInFirefox('a simulator’s SwiftData app', (launch) => {
  test.skipIf(!SPEZI)('a user picks it, changes an enum while it runs, and restores the snapshot', async () => {
    const { panel, path, appPid } = await panelOnSpezi(launch);
    const [firstPid, cell] = [appPid(), cellAt(1, 'completionPolicy')];
    const before = await panel.texts(cells('completionPolicy'));
    expect(before[0]).toBe('.sameDay');

    await startEditing(panel, 'Task', 'task3');
    await panel.choose(control('completionPolicy'), '.anytime');
    await pressSave(panel);
    await panel.click(`${QUIT} button`, 'Quit, save and relaunch');
    await panel.click(labelled('Close record'));
    await panel.waitFor(cell, '.anytime');
    expect([undefined, firstPid]).not.toContain(appPid());
    const notice = await panel.text('.file-edit');
    expect(notice).toContain('validation does not run, and its history does not record');
    const diff = () => JSON.parse(runCli('diff', copyOf(SPEZI).path, path, '--json').stdout).changes;
    expect(diff().map(({ after }) => Object.keys(after))).toEqual([['completionPolicy']]);

    await restoreSnapshot(panel, /“(.+)”/.exec(notice)[1]);
    await openEntity(panel, 'Task');
    await panel.waitFor(cell, '.sameDay');
    expect([await panel.texts(cells('completionPolicy')), diff()]).toEqual([before, []]);
  });
});

describeLogic.repeatedInFirefox('an enum', (launch) => {
  test.skipIf(!SPEZI)('keeps its draft while the app stays, and conflicts as a whole', async () => {
    const sqlOnQuit = "UPDATE ZTASK SET ZGLOBAL = NULL, ZTASK = 'task', Z_OPT = Z_OPT + 1 WHERE Z_PK = 1";
    const { panel } = await panelOnSpezi(launch, { sqlOnQuit });
    await startEditing(panel, 'Task', 'task3');
    await panel.choose(control('notificationThread'), '.custom(…)');
    await panel.fill(control('notificationThread.custom._0'), 'mine');
    await pressSave(panel);
    await panel.click(`${QUIT} button`, 'Cancel');
    await panel.waitFor('.draft > .notice', 'nothing was changed');

    await pressSave(panel);
    await panel.click(`${QUIT} .primary`);
    await panel.waitFor(`${field('notificationThread')} .theirs`, '.task');
    await panel.click('.draft .choices button', 'Keep mine');
    await pressSave(panel);
    await panel.click(`${QUIT} .primary`);
    await panel.waitFor(cellAt(1, 'notificationThread'), '.custom("mine")');
  });
});

describeLogic('an enum', (launch) => {
  const challenges = REAL_STORES.find(({ name }) => name === 'challenges');

  test.skipIf(!challenges)('with a raw value offers those of other records, and asks about any other', async () => {
    const [server, browser] = await Promise.all([forThisTest(startServeWriting(copyOf(challenges).path)), launch()]);
    const panel = await connectedPanel(browser, server.line);
    const before = await panel.texts(cells('rating'));
    await panel.click(cellAt(1, 'rating'), '', { count: 2 });
    await panel.choose(control('rating'), 'Another raw value…');
    await panel.fill(labelled('Raw value of rating.rating'), 'superb');
    await panel.waitFor('.raw-value .notice', 'the app will crash');
    const { rows } = await server.client.records('Challenge');
    const raws = rows.map(({ attrs }) => attrs.rating?.value.rating);
    const other = raws.findIndex((raw) => raw && raw !== raws[0]);
    await panel.choose(control('rating'), `"${raws[other]}"`);
    await panel.click('.cell-editor button', 'Save');
    await panel.waitFor(cellAt(1, 'rating'), before[other]);

    async function confirmAsCase(raw, row) {
      await panel.waitFor('.question.open', `no record has the raw value “${raw}”`);
      expect(await panel.read('dialog .primary', 'disabled')).toBe(true);
      await panel.click('.question label', 'is a case');
      await panel.click('dialog .primary:enabled');
      await panel.waitFor(cellAt(row, 'rating'), raw);
    }
    await panel.drop([writeScratchFile('ratings.csv', 'name,rating.rating\nChallenge #2,easy\n')]);
    await panel.choose(labelled('Key'), 'name');
    await confirmAsCase('easy', 3);
    await panel.click(cellAt(2, 'rating'));
    await pasteText(panel, '{"rating":"fair"}');
    await confirmAsCase('fair', 2);
  });
});

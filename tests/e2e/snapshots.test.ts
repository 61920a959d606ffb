import { request as send } from 'node:http';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CLI } from '../../scripts/paths.ts';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { finderZip, storeWithWal, writeFiles, writeScratchFile } from '../support/containers.ts';
import { eventually } from '../support/eventually.ts';
import { mockServer } from '../support/mock-server.ts';
import { forThisTest, scratchFolder, scratchStore, start, startServeWriting } from '../support/servers.ts';
import { shellJson } from '../support/shell.ts';
import { app, device, sample, startOpen } from '../support/simulators.ts';
import { ADD_TAG, alterStore } from '../support/store-client.ts';
import { standInXcrun } from '../support/xcrun.ts';
import { control, pressSave, save, startEditing } from './editing-steps.ts';
import { panelOnApps, pickApp } from './simulator-steps.ts';
import {
  clickOnSnapshot,
  confirmRestore,
  renameSnapshot,
  restoreSnapshot,
  snapshotNames,
  snapshotRow,
  takeSnapshot,
} from './snapshot-steps.ts';
import {
  ADDRESS,
  cells,
  connectedPanel,
  downloadedZip,
  labelled,
  openEntity,
  SETTLED_GRID,
  showView,
} from './steps.ts';

const NOTES = 'org.example.notes';

async function tagNames(panel) {
  await openEntity(panel, 'Tag');
  return panel.texts(cells('name'));
}

/** `serve` with an empty folder of snapshots, and the panel with its pairing code. */
async function pairedPanel(launch, path, flags = []) {
  const env = { CDB_HOME: scratchFolder() };
  const starting = start([process.execPath, CLI, 'serve', path, '--port', '0', ...flags], env);
  const [server, browser] = await Promise.all([forThisTest(starting), launch()]);
  const url = await eventually(() => /\S+#token=\S+/.exec(`${server.line}\n${server.errorOutput()}`)?.[0]);
  return { env, url, browser, panel: await connectedPanel(browser, url) };
}

describeLogic.repeatedInFirefox('restoring into a simulator’s app', (launch) => {
  test('quits it, goes back in one click, takes a customer’s zip, and launches it again', async () => {
    const set = writeFiles(scratchFolder(), { ...device('PHONE', 'iPhone', 3), ...app('PHONE', NOTES, 'Notes') });
    const xcrun = standInXcrun();
    const [server, browser] = await Promise.all([
      startOpen(set, ['--write'], { ...xcrun.env, CDB_HOME: scratchFolder() }),
      launch(),
    ]);
    const panel = await panelOnApps(browser, server);
    await pickApp(panel, 'Notes');
    await takeSnapshot(panel, 'Clean');
    xcrun.setApp({ sql: "UPDATE ZTAG SET ZNAME = 'by the app' WHERE ZNAME = 'unused'" });
    xcrun.launch(set, 'PHONE', NOTES);
    xcrun.setApp({});

    await clickOnSnapshot(panel, 'Restore', 'Clean');
    await panel.waitFor('.restore-verdict', 'will open Model.sqlite as it is');
    expect(await panel.text('.restore-steps')).toContain('Notes is quit if it is running');
    expect(xcrun.calls()).toEqual([]);
    await confirmRestore(panel);
    expect(await panel.text('.restored')).toMatch(/Notes was quit\. .* the snapshot “Before restoring Notes/);
    expect(xcrun.pidOf('PHONE', NOTES)).toBeUndefined();
    await panel.click('dialog button', 'Undo the restore');
    await expect.poll(() => panel.text('.restored')).toMatch(/^“Before restoring/);
    await panel.click('dialog button', 'Done');
    expect(await tagNames(panel)).toContain('by the app');

    await showView(panel, 'Compare');
    await panel.click('.store-comparison .bar button', 'Restore a store');
    await panel.waitFor('dialog', '2 GiB');
    await panel.drop([writeScratchFile('junk.sqlite', 'no store')]);
    await panel.waitFor('dialog .notice', 'Cannot open junk.sqlite');
    const files = Object.entries(storeWithWal()).map(([end, bytes]) => [`Café.sqlite${end}`, bytes]);
    await panel.drop([writeScratchFile('From Jo.zip', finderZip('From Jo', Object.fromEntries(files)))]);
    await confirmRestore(panel);
    await panel.click('dialog button', 'Launch Notes');
    await panel.waitFor('.toast', 'Launched Notes');
    expect(xcrun.pidOf('PHONE', NOTES)).toBeDefined();
    expect(await panel.texts('.snapshots .tag')).toEqual(['automatic', 'automatic', 'automatic']);
    expect(await tagNames(panel)).toEqual(expect.arrayContaining(['new', 'unused']));
  });
});

describeLogic.repeatedInFirefox('snapshots that a server keeps', (launch) => {
  test('are one list with the shell’s, and are compared, browsed, exported and deleted', async () => {
    const folder = writeFiles(scratchFolder(), { 'A.sqlite': sample(), 'B.sqlite': sample() });
    const { panel, browser, env } = await pairedPanel(launch, folder);
    await takeSnapshot(panel, '<b>First</b>');
    expect(await panel.text('.snapshot-place')).toMatch(/^1 snapshot \(\d+ kB\) in /);
    expect(await panel.text('.snapshot-place code')).toBe(join(env.CDB_HOME, 'snapshots'));

    // The store that is not on show is compared too.
    alterStore(join(folder, 'B.sqlite'), ADD_TAG);
    await panel.click('.invitation button', 'Compare with now');
    await panel.waitFor('.result-bar strong', '1 change');
    expect(await panel.texts('.store-comparison .notice')).toEqual([]);

    await shellJson(['snapshot', folder, 'Second'], { env });
    await expect.poll(() => snapshotNames(panel)).toEqual(['Second', '<b>First</b>']);
    await renameSnapshot(panel, 'Second', '<b>First</b>');
    await panel.waitFor('.toast', 'already');
    expect(await panel.read(`${snapshotRow('Second')} input`, 'value')).toBe('Second');

    await clickOnSnapshot(panel, 'Browse', 'Second');
    await panel.waitFor('.browsing', 'Second');
    await panel.click('.browsing button');
    await clickOnSnapshot(panel, 'Export', 'Second');
    const zip = writeScratchFile('Second.zip', await downloadedZip(browser));
    expect((await shellJson(['query', zip, 'Tag', '--ctx', 'B'])).total).toBe(8);

    await clickOnSnapshot(panel, 'Restore', 'Second');
    await panel.waitFor('dialog', 'start it again with --write');
    await panel.click('dialog button', 'Close');
    await clickOnSnapshot(panel, 'Delete', '<b>First');
    await panel.click('dialog .primary', 'Delete');
    await expect.poll(() => snapshotNames(panel)).toEqual(['Second']);
    expect(await panel.texts('.result-bar')).toEqual([]);
    expect(await shellJson(['snapshots'], { env })).toMatchObject([{ name: 'Second' }]);
  });

  test('a restore ends the undo steps, and holds back what was typed before it', async () => {
    const { panel } = await pairedPanel(launch, scratchStore(), ['--write']);
    await startEditing(panel, 'Tag', 'unused');
    await panel.fill(control('name'), 'edited');
    await pressSave(panel);
    await panel.waitFor('[aria-label^="Undo"]:enabled');
    await startEditing(panel, 'Book', 'Solaris');
    await panel.fill(control('title'), 'Typed before');

    await restoreSnapshot(panel, 'Before editing');
    await panel.waitFor('[aria-label^="Undo"]:disabled');
    expect(await tagNames(panel)).toContain('unused');
    await panel.click('.unsaved button');
    await pressSave(panel);
    await panel.waitFor('.notice', 'The store was replaced');
    expect(await panel.texts(cells('title'))).toContain('Solaris');
    await save(panel);
    expect(await panel.texts(cells('title'))).toContain('Typed before');
  });

  test('a store that is dropped in place of another ends that one’s upload, which would push it out', async () => {
    const [server, browser] = await Promise.all([forThisTest(startServeWriting()), launch()]);
    const uploads = [];
    const proxy = await mockServer((request, response) => {
      const { url, method, headers } = request;
      if (url.endsWith('/upload') && uploads.push(response) === 1) return request.resume();
      const pass = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      request.pipe(send(server.url + url, { method, headers }, pass).on('error', () => response.destroy()));
    });
    const panel = await connectedPanel(browser, `${proxy.url}/#token=${server.token}`);
    await showView(panel, 'Compare');
    await panel.click('.store-comparison .bar button', 'Restore a store');
    await panel.waitFor('dialog', '2 GiB');
    await panel.drop([scratchStore()]);
    await eventually(() => uploads.length > 0);
    await panel.drop([alterStore(scratchStore(), ADD_TAG)]);
    await eventually(() => uploads[0].closed);
    await confirmRestore(panel);
    expect(uploads).toHaveLength(2);
    expect((await server.client.records('Tag')).total).toBe(8);
  });

  test('a snapshot that only the panel holds can be restored into another store', async () => {
    const { panel, url } = await pairedPanel(launch, scratchStore(), ['--write']);
    await panel.drop([alterStore(scratchStore(), ADD_TAG)]);
    await panel.waitFor(labelled('Close store'));
    await panel.click('.workspace h1');
    await panel.press('Control', 'k');
    await panel.fill('.finder input', 'take snap');
    await panel.click('.finder [role="option"]', 'Take snapshot');
    await renameSnapshot(panel, 'Snapshot 1', 'Held');
    await panel.waitFor('.snapshot-place', 'last until DevTools closes');
    await clickOnSnapshot(panel, 'Restore', 'Held');
    await panel.waitFor('dialog', 'coredata-browser open --write');
    await panel.click('dialog button', 'Close');

    await panel.click(labelled('Close store'));
    await panel.enter(ADDRESS, url);
    await panel.waitFor(SETTLED_GRID);
    await restoreSnapshot(panel, 'Held');
    expect(await panel.texts('.snapshots .tag')).toEqual(['automatic', 'until DevTools closes']);
    expect(await tagNames(panel)).toContain('new');
  });
});

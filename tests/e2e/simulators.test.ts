import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CLI } from '../../scripts/paths.ts';
import { describeInChromium, test } from '../support/browsers/each-browser.ts';
import { writeFiles } from '../support/containers.ts';
import { forThisTest, scratchFolder, scratchStore, start, startServeWriting } from '../support/servers.ts';
import { app, appId, appleIcon, DATA, device, STORE, startOpen } from '../support/simulators.ts';
import { ADD_TAG, alterStore } from '../support/store-client.ts';
import { APP_NAMES, APP_SEARCH, appOption, panelOnApps, pickApp, switchApp, untilAppShows } from './simulator-steps.ts';
import { labelled, openEntity, SETTLED_GRID } from './steps.ts';

const storeOf = (set, id) => join(set, 'PHONE', DATA, `D-${id}`, STORE);

/** Timer has one tag more than Notes, and was written later. */
function twoApps() {
  const set = writeFiles(scratchFolder(), {
    ...device('PHONE', 'iPhone 16', 3),
    ...app('PHONE', 'org.example.notes', 'Notes', { icon: appleIcon([250, 120, 10]) }),
    ...app('PHONE', 'org.example.timer', 'Timer'),
  });
  alterStore(storeOf(set, 'org.example.timer'), ADD_TAG);
  utimesSync(storeOf(set, 'org.example.notes'), 1e9, 1e9);
  return set;
}

function iconColour() {
  const image = document.querySelector('img.app-icon');
  if (!image?.naturalWidth) return undefined;
  const context = document.createElement('canvas').getContext('2d');
  context.drawImage(image, 0, 0);
  return context.getImageData(5, 5, 1, 1).data.join();
}

const tagCount = (panel) => panel.text('[data-entity="Tag"]');
const appInUrl = (page) => page.evaluate(() => new URLSearchParams(location.search).get('app'));

describeInChromium.repeatedInFirefox('the apps of the simulators', (launch) => {
  test('a user picks an app, switches to another, and sees a new one appear', async () => {
    const set = twoApps();
    const [server, browser] = await Promise.all([startOpen(set), launch()]);
    const panel = await panelOnApps(browser, server);
    await expect.poll(() => panel.texts(APP_NAMES)).toEqual(['Timer', 'Notes']);
    await expect.poll(() => panel.evaluate(iconColour)).toBe('250,120,10,255');
    expect(await panel.text(`${appOption(appId('PHONE', 'org.example.timer'))} .app-icon`)).toBe('T');

    await pickApp(panel, 'Notes');
    await openEntity(panel, 'Author');
    expect(await tagCount(panel)).toBe('Tag7');
    await switchApp(panel, 'Timer');
    expect(await tagCount(panel)).toBe('Tag8');
    expect(await panel.texts('.tab-strip .tab')).not.toContain('Author');

    await panel.click('.app-switch');
    await panel.waitFor(APP_NAMES);
    writeFiles(set, app('PHONE', 'org.example.fresh', 'Fresh'));
    await panel.waitFor(APP_NAMES, 'Fresh');
    await panel.fill(APP_SEARCH, 'example.no\n');
    await untilAppShows(panel, 'Notes');
    await panel.waitFor(SETTLED_GRID + labelled('Author records'));

    alterStore(storeOf(set, 'org.example.notes'), ADD_TAG);
    await panel.waitFor('[data-entity="Tag"]', '8');
    await panel.click(labelled('Pin this device'));
    await panel.waitFor(`${labelled('Pin this device')}[aria-pressed="true"]`);
    await panel.reload();
    await untilAppShows(panel, 'Notes');
  });
});

describeInChromium.repeatedInFirefox('the page of open', (launch) => {
  test('keeps each tab’s app through a reload, a link and Back', async () => {
    const [server, browser] = await Promise.all([startOpen(twoApps()), launch()]);
    const page = await browser.openPage(`${server.url}/#token=${server.token}`);
    await page.waitFor(APP_NAMES, 'Notes');
    await page.press('ArrowDown');
    await page.press('Enter');
    await untilAppShows(page, 'Notes');
    await openEntity(page, 'Tag');
    await page.reload();
    await page.waitFor(SETTLED_GRID + labelled('Tag records'));
    expect(await page.evaluate(() => location.href + JSON.stringify({ ...localStorage }))).not.toContain(server.token);

    await switchApp(page, 'Timer');
    expect(await appInUrl(page)).toBe(appId('PHONE', 'org.example.timer'));
    await page.click(labelled('Back'));
    await untilAppShows(page, 'Notes');
    await page.waitFor(SETTLED_GRID + labelled('Tag records'));

    const second = await browser.openPage(`${server.url}/apps/timer?entity=Author`);
    await second.enter(labelled('Pairing code'), server.token);
    await second.waitFor(SETTLED_GRID + labelled('Author records'));
    expect(await appInUrl(second)).toBe(appId('PHONE', 'org.example.timer'));
    expect([await tagCount(page), await tagCount(second)]).toEqual(['Tag7', 'Tag8']);
  });

  test('asks for the new code after a restart, and goes on with its app', async () => {
    const set = twoApps();
    const [first, browser] = await Promise.all([startOpen(set, ['Timer']), launch()]);
    const page = await browser.openPage(`${first.url}#token=${first.token}`);
    await untilAppShows(page, 'Timer');
    await first.stop();
    const command = [process.execPath, CLI, 'open', '--no-browser', '--set', set, '--port', String(first.port)];
    const second = await forThisTest(start(command));
    await page.enter(labelled('Pairing code'), second.line);
    await untilAppShows(page, 'Timer');
    await switchApp(page, 'Notes');
  });

  test('says what to do with no simulators, and that a link’s app is not there', async () => {
    const [server, browser] = await Promise.all([startOpen(scratchFolder()), launch()]);
    const page = await browser.openPage(`${server.url}/apps/Gone#token=${server.token}`);
    await page.waitFor('.no-apps', 'Run your app in a simulator');
    await page.waitFor('.notice', 'No simulator has an app Gone');
  });
});

describeInChromium.repeatedInFirefox('the page of serve --write', (launch) => {
  test('shows the records without the code, and offers to edit once it has the right one', async () => {
    const [server, browser] = await Promise.all([forThisTest(startServeWriting(scratchStore())), launch()]);
    const page = await browser.openPage(server.url);
    await page.waitFor(SETTLED_GRID);
    await page.waitFor('header .tag', 'read-only');
    await page.enter(labelled('Pairing code'), '0000-0000-0000');
    await page.waitFor('.notice', 'did not accept');
    await page.enter(labelled('Pairing code'), server.token);
    await page.waitFor('header .tag', 'read/write');
    expect(await page.texts('.notice')).toEqual([]);
  });
});

import { expect } from 'vitest';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { closedUrl } from '../support/mock-server.ts';
import { forThisTest, scratchFolder, swiftPrefix } from '../support/servers.ts';
import { cuttableLink } from '../support/tcp-link.ts';
import { LIVE, panelOnApp } from './on-app.ts';
import {
  CURRENT,
  cellAt,
  cells,
  chooseFromContextMenu,
  chooseFromMenu,
  connectedPanel,
  detailValue,
  downloaded,
  header,
  labelled,
  openEntity,
  openRecord,
  showView,
} from './steps.ts';

const STALE = '[data-freshness="stale"]';
const FIRST_RUN = 'Of the first run';
/** Matches the requests that wait for the app's own queue. */
const DATA = /^GET \/api\/(entities|object)/;

const onApp = test.skipIf(!swiftPrefix);

/** The demo makes its store anew at each launch, so a later run has neither this title nor this count. */
async function leaveTraces({ act }) {
  await act('set', { entity: 'Book', where: { title: 'Solaris' }, attrs: { title: FIRST_RUN } });
  await act('insert', { entity: 'Tag', attrs: { name: FIRST_RUN } });
  await act('save');
}

/**
 * From now on, after every change to the document, notes each trace of the first run that is drawn at full strength
 * or under a green light. It goes by the computed style, and so by what a user sees.
 */
function watchForTraces(trace) {
  const isFaded = (element) =>
    element && (Number(getComputedStyle(element).opacity) < 1 || isFaded(element.parentElement));
  const seen = { marked: new Set(), unmarked: new Set() };
  function look() {
    const isGreen = document.querySelector('.live-switch[data-state="live"]');
    const places = [
      ['grid', '.grid-body .cell', trace],
      ['record', '.detail dd .value', trace],
      ['count', '[data-entity="Tag"] .count', '8'],
    ];
    for (const [name, css, text] of places) {
      for (const element of [...document.querySelectorAll(css)].filter(({ textContent }) => textContent === text))
        seen[isFaded(element) && !isGreen ? 'marked' : 'unmarked'].add(name);
    }
    document.body.dataset.traces = JSON.stringify(seen, (_, value) =>
      value instanceof Set ? [...value].sort() : value,
    );
  }
  const everything = { subtree: true, childList: true, attributes: true, characterData: true };
  new MutationObserver(look).observe(document.querySelector('.workspace'), everything);
  look();
}

const tracesSeen = async (panel) => JSON.parse(await panel.evaluate(() => document.body.dataset.traces));
const ALWAYS_MARKED = { marked: ['count', 'grid', 'record'], unmarked: [] };

/** Resolves once the element is drawn faded, or at full strength. */
const expectFaded = (panel, selector, isFaded) =>
  expect
    .poll(() => panel.evaluate((css) => Number(getComputedStyle(document.querySelector(css)).opacity) < 1, selector))
    .toBe(isFaded);

async function panelThroughLink(launch, flags = []) {
  const [app, browser] = await Promise.all([forThisTest(startDrivenDemo(flags)), launch()]);
  const link = await cuttableLink(app.port);
  const panel = await connectedPanel(browser, link.url);
  await panel.waitFor(LIVE);
  return { app, link, panel };
}

describeInChromium.repeatedInFirefox('old data', (launch) => {
  onApp('is never unmarked while the app restarts under load', async () => {
    const flags = ['--churn', '--state-dir', scratchFolder()];
    const { app, panel } = await panelOnApp(launch, flags);
    await leaveTraces(app);
    await openRecord(panel, 'Book', FIRST_RUN);
    await panel.waitFor('[data-entity="Tag"] .count', '8');

    app.child.kill('SIGKILL');
    await panel.waitFor(STALE);
    await panel.evaluate(watchForTraces, FIRST_RUN);
    const restarted = await forThisTest(startDrivenDemo(flags, app.port));
    await restarted.act('burst', { seed: 1, count: 10_000 });
    await panel.waitFor(`${CURRENT} ${LIVE}`);
    expect(await panel.text(detailValue('title'))).toBe('Solaris');
    expect(await panel.texts(cells('title'))).toContain('Solaris');
    expect(await tracesSeen(panel)).toEqual(ALWAYS_MARKED);
    await expectFaded(panel, '.grid-body', false);
  });

  onApp('stays marked while the new run is busy, and so does a tab that was in the background', async () => {
    const flags = ['--state-dir', scratchFolder()];
    const { app, link, panel } = await panelThroughLink(launch, flags);
    await leaveTraces(app);
    await openEntity(panel, 'Tag');
    await panel.waitFor(cells('name'), FIRST_RUN);
    await openRecord(panel, 'Book', FIRST_RUN);
    await panel.waitFor('[data-entity="Tag"] .count', '8');

    await app.stop();
    await panel.waitFor(STALE);
    await panel.evaluate(watchForTraces, FIRST_RUN);
    const answer = link.hold(DATA);
    await forThisTest(startDrivenDemo(flags, app.port));
    await panel.waitFor(`${STALE} .live-switch`, 'Reading…');
    expect(await panel.glance('.notice')).toEqual([]);
    answer();
    await panel.waitFor(`${CURRENT} ${LIVE}`);

    const answerAgain = link.hold(DATA);
    await panel.click('[data-entity="Tag"]');
    await panel.waitFor(`${STALE} ${cells('name')}`, FIRST_RUN);
    answerAgain();
    await panel.waitFor(`${CURRENT} ${LIVE}`);
    expect(await panel.texts(cells('name'))).toHaveLength(7);
    expect(await tracesSeen(panel)).toEqual(ALWAYS_MARKED);
  });
});

describeLogic.repeatedInFirefox('old data', (launch) => {
  onApp(
    'gives way in one click to a reinstalled app, which keeps the pin and the tabs, as does one that moves',
    async () => {
      const { app, browser, panel } = await panelOnApp(launch, ['--state-dir', scratchFolder()]);
      await panel.click(labelled('Pin this device'));
      await openEntity(panel, 'Tag');
      await panel.enter(labelled('Filter'), 'name == "gothic"');
      await panel.waitFor('.total', '1 of 7');

      await app.stop();
      const flags = ['--state-dir', scratchFolder()];
      const reinstalled = await forThisTest(startDrivenDemo(flags, app.port));
      await panel.waitFor('.notice', 'after a reinstall');
      expect(await panel.text('.notice')).not.toContain('reconnects');
      await panel.click('.notice button', 'Connect to that app');
      await panel.waitFor(`${CURRENT} ${labelled('Pin this device')}[aria-pressed="true"]`);
      expect(await panel.texts(cells('name'))).toEqual(['gothic']);

      await reinstalled.stop();
      await panel.enter(labelled('New address'), await closedUrl());
      await expect.poll(() => panel.texts('.notice')).toHaveLength(2);
      const moved = await forThisTest(startDrivenDemo(flags, app.port + (app.port > 40_000 ? -500 : 500)));
      await panel.enter(labelled('New address'), moved.line);
      await panel.waitFor(`${CURRENT} h1[title$=":${moved.port}"]`);
      expect(await panel.texts('.notice')).toEqual([]);

      await browser.closePanel();
      const reopened = await browser.openPanel();
      await reopened.waitFor(`${CURRENT} .total`, '1 of 7');
    },
  );
});

describeInChromium('old data', (launch) => {
  onApp('gives no count for a new filter while the app is suspended', async () => {
    const { app, panel } = await panelOnApp(launch);
    app.child.kill('SIGSTOP');
    await panel.enter(labelled('Filter'), 'title == "Solaris"');
    await expectFaded(panel, '.grid-body', true);
    await expect.poll(() => panel.glance(LIVE)).toEqual([]);
    expect(await panel.glance('.total')).toEqual(['']);
    expect(await panel.glance(`${labelled('Export')}:disabled`)).toHaveLength(1);
    app.child.kill('SIGCONT');
    await panel.waitFor(CURRENT);
    expect(await panel.text('.total')).toBe('1 of 20 records');
  });

  onApp('is not marked by live updates that arrive, and is by one that is held up', async () => {
    const { app, link, panel } = await panelThroughLink(launch);
    await openEntity(panel, 'Tag');
    await panel.evaluate(() => {
      const note = () => document.body.setAttribute('data-flickered', '');
      const marks = { subtree: true, attributeFilter: ['data-standing', 'data-freshness', 'data-state'] };
      new MutationObserver(note).observe(document.body, marks);
    });
    for (const name of ['one', 'two', 'three', 'four', 'five']) {
      await app.act('insert', { entity: 'Tag', attrs: { name } });
      await panel.waitFor(cells('name'), name);
    }
    expect(await panel.glance('body[data-flickered]')).toEqual([]);

    const answer = link.hold(DATA);
    await app.act('insert', { entity: 'Tag', attrs: { name: 'six' } });
    await expectFaded(panel, '.grid-body', true);
    await panel.waitFor('.live-switch', 'Reading…');
    answer();
    expect(await panel.texts(cells('name'))).toContain('six');
  });

  onApp('is marked when the browser shows the panel again, until it has been read', async () => {
    const { link, panel } = await panelThroughLink(launch);
    const answer = link.hold(DATA);
    await panel.evaluate(() => void document.dispatchEvent(new Event('visibilitychange')));
    await expectFaded(panel, '.grid-body', true);
    answer();
    await expectFaded(panel, '.grid-body', false);
  });
});

describeLogic('old data', (launch) => {
  onApp('is owned up to by a column’s values', async () => {
    const { app, panel } = await panelOnApp(launch);
    await openEntity(panel, 'Tag');
    await chooseFromContextMenu(panel, header('name'), 'Show values');
    await panel.waitFor('dialog', 'gothic');
    await app.act('insert', { entity: 'Tag', attrs: { name: 'meanwhile' } });
    await panel.click('dialog .notice button', 'Count again');
    await panel.waitFor('dialog', 'meanwhile');
    expect(await panel.texts('dialog .notice')).toEqual([]);
  });

  onApp('is owned up to by the finder, and by two compared records', async () => {
    const { app, panel } = await panelOnApp(launch);
    await openEntity(panel, 'Tag');
    await panel.click(cellAt(1, 'name'));
    await panel.click(cells('name'), 'gothic', { hold: ['Control'] });
    await panel.click('.status-bar button', 'Compare');
    await panel.waitFor('dialog .comparison', 'gothic');
    await app.act('set', { entity: 'Tag', where: { name: 'gothic' }, attrs: { name: 'renamed' } });
    await panel.click('dialog .notice button', 'Compare again');
    await panel.waitFor('dialog .comparison', 'renamed');
    expect(await panel.texts('dialog .notice')).toEqual([]);
    await panel.click('dialog button', 'Close');

    await panel.press('Control', 'k');
    await panel.fill(labelled('Find anything'), 'meanwhile');
    await panel.waitFor('.finder-status', 'No record contains this');
    await app.act('insert', { entity: 'Tag', attrs: { name: 'meanwhile' } });
    await panel.click('.finder .notice button', 'Search again');
    await panel.waitFor('.finder [role="option"]', 'meanwhile');
    expect(await panel.texts('.finder .notice')).toEqual([]);
  });

  onApp('does not stay in the chip that names an owner', async () => {
    const { app, panel } = await panelOnApp(launch);
    await openRecord(panel, 'Book', 'The Left Hand of Darkness');
    await panel.click('[data-relationship="reviews"] h4 .link');
    await panel.waitFor('.chip', 'The Left Hand of Darkness');
    await app.act('set', { entity: 'Book', where: { title: 'The Left Hand of Darkness' }, attrs: { title: 'Winter' } });
    await panel.waitFor('.chip', 'Winter');
  });

  onApp('is not exported from the detail pane without a word while Live is paused', async () => {
    const { app, browser, panel } = await panelOnApp(launch);
    await openRecord(panel, 'Book', 'Solaris');
    const key = await panel.text('.detail h2 code');
    await panel.click(LIVE);
    await app.act('set', { entity: 'Book', where: { title: 'Solaris' }, attrs: { title: 'Fiasco' } });
    await panel.waitFor('.live-switch', 'Paused, behind');
    await panel.click(labelled('Export record as JSON'));
    await panel.waitFor('.toast', 'The app has changed');
    expect(String(await downloaded(browser, `Book-${key}.json`))).toContain('Fiasco');
    expect(await panel.texts(detailValue('title'))).toContain('Fiasco');
  });

  onApp('does not let Changes deny a change that came during a pause', async () => {
    const { app, panel } = await panelOnApp(launch);
    await showView(panel, 'Changes');
    await panel.click(LIVE);
    // In another context, since the view's first reading of unsaved work may still be on its way.
    await app.act('insert', { entity: 'Tag', attrs: { name: 'meanwhile' }, background: true });
    await app.act('save', { background: true });
    await panel.fill('.changes .bar input', 'meanwhile');
    await panel.waitFor('.changes .behind', 'not listed, searched or exported');
    await panel.waitFor('.changes .placeholder', 'No listed change matches');
    await panel.click('.live-switch');
    await panel.waitFor('.timeline .entry[data-kind="saved"]', 'meanwhile');
    expect(await panel.texts('.changes .behind')).toEqual([]);
  });

  onApp('is not exported without a word while Live is paused', async () => {
    const { app, browser, panel } = await panelOnApp(launch);
    await openEntity(panel, 'Tag');
    await panel.click(header('name'));
    await panel.settled();
    await panel.click(LIVE);
    await app.act('insert', { entity: 'Tag', attrs: { name: 'meanwhile' } });
    await panel.waitFor('.live-switch', 'Paused, behind');
    await chooseFromMenu(panel, 'Export', 'All as JSON');
    await panel.waitFor('.notice', 'The app has changed');
    await panel.click('.notice button', 'Refresh and go on');
    const exported = JSON.parse(await downloaded(browser, 'Tag.json')).map(({ attrs }) => attrs.name);
    expect(exported).toContain('meanwhile');
    expect(await panel.texts(cells('name'))).toEqual(exported);
  });
});

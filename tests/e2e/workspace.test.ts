import { expect } from 'vitest';
import { LIBRARY } from '../../scripts/sample/dataset.ts';
import { writeStore } from '../../scripts/sample/write-store.ts';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { proxyTo } from '../support/proxy.ts';
import { forThisTest, scratchStore, startServe, swiftPrefix } from '../support/servers.ts';
import { sampleDemo } from '../support/shared-servers.ts';
import { entity } from '../support/store-client.ts';
import { panelOnStore } from './on-store.ts';
import {
  ADDRESS,
  cellAt,
  cells,
  chooseFromContextMenu,
  connectedPanel,
  HEADERS,
  header,
  labelled,
  openEntity,
  openRecord,
} from './steps.ts';

const TABS = '.tab-strip .tab';
const ACTIVE_TAB = `${TABS}[aria-current="true"]`;

describeInChromium('the workspace', (launch) => {
  test('each tab keeps its query, scroll position and selection, and back and forward retrace the way', async () => {
    const { panel } = await panelOnStore(launch);
    expect(await panel.text('header .tag')).toBe('read-only');
    expect(await panel.text('.store-location')).toBe('…/sample/Library.sqlite');
    expect((await panel.texts('[data-entity] .one-line')).slice(0, 7)).toEqual([
      'Book',
      'Audiobook',
      'Bookmark',
      'Chapter',
      'Contributor',
      'Author',
      'Translator',
    ]);

    await openEntity(panel, 'Review');
    await panel.fill(labelled('Filter'), 'stars > 1\n');
    await panel.waitFor('.status-bar', '102 of 125');
    await panel.fill(labelled('Go to row'), '90\n');
    await panel.click(cellAt(88, 'stars'));
    await panel.waitFor('.detail h2', 'Review p');
    const reviewTab = async () => [
      await panel.read('.grid', 'scrollTop'),
      await panel.read(labelled('Filter'), 'value'),
      await panel.text('.status-bar .total'),
      await panel.text('.detail h2'),
    ];
    const before = await reviewTab();
    expect(before[0]).toBeGreaterThan(1000);

    await openRecord(panel, 'Tag', 'gothic');
    await panel.click('[data-relationship="books"] button', 'Jane Eyre');
    await panel.waitFor('.detail h2', 'Book p18');
    await panel.click(labelled('Back'));
    await panel.waitFor('.detail h2', 'Tag p5');
    await panel.click(labelled('Back'));
    await panel.click(labelled('Back'));
    expect(await reviewTab()).toEqual(before);
    await panel.click(labelled('Forward'));
    await panel.waitFor(ACTIVE_TAB, 'Tag');
    await panel.click(labelled('Close Tag'));
    expect(await reviewTab()).toEqual(before);
    expect(await panel.texts(TABS)).toEqual(['Book', 'Review']);
  });

  test('tabs, panes and columns survive a change of model, and another app at the address gets none of them', async () => {
    const path = scratchStore();
    const [server, browser] = await Promise.all([forThisTest(startServe(path)), launch()]);
    const panel = await connectedPanel(browser, server.url);
    await openEntity(panel, 'Loan');
    await openEntity(panel, 'Review');
    await chooseFromContextMenu(panel, header('text'), 'Hide');
    await panel.click(header('stars'));
    await panel.drag(labelled('Resize the entity list'), 50, 0);
    await expect.poll(() => panel.read('.entities', 'offsetWidth')).toBe(239);
    await panel.reload();

    const changed = (each) =>
      each.name === 'Review'
        ? { ...each, attributes: entity('', { text: 'String', mood: 'String' }).attributes }
        : each;
    writeStore(path, { ...LIBRARY, entities: LIBRARY.entities.filter(({ name }) => name !== 'Loan').map(changed) });
    const reopened = await connectedPanel(browser, server.url);
    expect(await reopened.texts(TABS)).toEqual(['Book', 'Review']);
    expect(await reopened.texts(HEADERS)).toEqual(['Key', 'book', 'mood']);
    expect(await reopened.text('.status-bar .total')).toBe('125 records');
    expect(await reopened.read('.entities', 'offsetWidth')).toBe(239);

    await server.stop();
    await forThisTest(startServe(undefined, server.port));
    await reopened.click(labelled('Disconnect'));
    await reopened.enter(ADDRESS, server.url);
    await openEntity(reopened, 'Review');
    expect(await reopened.texts(HEADERS)).toContain('text');
    expect(await reopened.read('.entities', 'offsetWidth')).toBe(189);
  });

  test('at 400 px wide and at 250 px high, every control is on screen and rows can be read', async () => {
    const { panel } = await panelOnStore(launch);
    await openRecord(panel, 'Book', 'Solaris');
    const measure = () => {
      const isCutOff = ({ right, bottom, width }) => right > innerWidth + 1 || bottom > innerHeight + 1 || width < 12;
      const controls = [...document.querySelectorAll('.bar :is(button, input, select)')];
      return {
        size: [innerWidth, innerHeight],
        cutOff: controls
          .filter((control) => isCutOff(control.getBoundingClientRect()))
          .map(({ outerHTML }) => outerHTML),
        hasRows: document.querySelector('.grid').clientHeight > 5 * 21,
        hasRecord: document.querySelector('.detail-body').clientHeight > 100,
      };
    };
    // DevTools' own tabs take 27 px.
    for (const size of [
      [400, 650],
      [1000, 250],
    ]) {
      await panel.resize(size[0], size[1] + 27);
      await expect.poll(() => panel.evaluate(measure)).toEqual({ size, cutOff: [], hasRows: true, hasRecord: true });
    }
  });
});

describeLogic('the workspace', (launch) => {
  test.skipIf(!swiftPrefix)('a context with an ampersand in its name works, and is remembered', async () => {
    const [app, browser] = await Promise.all([sampleDemo(), launch()]);
    const proxy = await proxyTo(app, (_, forward) => forward());
    const panel = await connectedPanel(browser, proxy.url);
    await panel.choose(labelled('Context'), 'Main Store & Sync');
    // The event stream asks for the contexts whenever it is retried.
    const lastRead = () => proxy.requests.findLast(({ url }) => /^\/api\/(entities|object)/.test(url)).url;
    await expect.poll(lastRead).toMatch(/^\/api\/entities\/Book.*ctx=Main%20Store%20%26%20Sync/);
    await openRecord(panel, 'Tag', 'gothic');
    expect(lastRead()).toContain('ctx=Main%20Store%20%26%20Sync');
    await panel.reload();
    expect(await (await connectedPanel(browser, proxy.url)).read(labelled('Context'), 'value')).toBe(
      'Main Store & Sync',
    );
  });
});

describeInChromium.repeatedInFirefox('a page’s URL', (launch) => {
  test('carries the place, so that a link and the browser’s own buttons restore it', async () => {
    const [server, browser] = await Promise.all([
      forThisTest(startServe(scratchStore(undefined, 'Main Store & Sync.sqlite'))),
      launch(),
    ]);
    const page = await browser.openPage(server.url);
    await page.enter(labelled('Filter'), 'author.name == "Stanisław Lem"');
    await page.waitFor('.status-bar', '2 of 20');
    await page.click(header('title'));
    await page.click(header('title'));
    await page.click(cellAt(1, 'title'), 'The Cyberiad');
    await page.waitFor('.detail h2', 'Book p6');
    const link = await page.evaluate(() => location.href);
    expect(Object.fromEntries(new URL(link).searchParams)).toMatchObject({
      ctx: 'Main Store & Sync',
      entity: 'Book',
      sort: 'title',
      order: 'desc',
    });

    await openEntity(page, 'Tag');
    await page.evaluate(() => history.back());
    await page.waitFor('.detail h2', 'Book p6');
    await page.evaluate(() => history.forward());
    await page.waitFor(ACTIVE_TAB, 'Tag');

    // Another origin, so nothing that the page has stored can help.
    const shared = await browser.openPage(link.replace('127.0.0.1', 'phone.local'));
    await shared.waitFor('.detail h2', 'Book p6');
    await expect.poll(() => shared.texts(cells('title'))).toEqual(['The Cyberiad', 'Solaris']);
  });
});

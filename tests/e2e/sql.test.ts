import { expect } from 'vitest';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { LIBRARY } from '../../scripts/sample/dataset.ts';
import { describeInBrowsers, describeInChromium, test } from '../support/browsers/each-browser.ts';
import { swiftPrefix } from '../support/servers.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { panelOnApp } from './on-app.ts';
import { panelOnStore } from './on-store.ts';
import { EDITOR, run } from './sql-steps.ts';
import { cellAt, cells, chooseFromMenu, downloaded, labelled, openEntity, SETTLED_GRID, showView } from './steps.ts';

const PER_AUTHOR_PER_YEAR =
  "SELECT a.name, strftime('%Y', r.createdAt) AS year, count(*) AS reviews FROM Review r " +
  'JOIN Book b ON b._pk = r.book JOIN Author a ON a._pk = b.author GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2';
const ENDLESS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n';

/** Counted from the sample's description, with no SQL. */
function reviewsPerAuthorPerYear() {
  const byKey = new Map(LIBRARY.objects.map((object) => [object.key, object]));
  const follow = (object, name) => byKey.get(object?.relationships?.[name]?.[0]);
  const labels = LIBRARY.objects.flatMap((review) => {
    const author = review.entity === 'Review' && follow(follow(review, 'book'), 'author');
    return author ? [`${author.attrs.name} · ${review.attrs.createdAt.slice(0, 4)}`] : [];
  });
  return [...Map.groupBy(labels, (label) => label)].map(([label, { length }]) => label + length).sort();
}

async function expectReviewsPerAuthorPerYear(panel) {
  const expected = reviewsPerAuthorPerYear();
  await showView(panel, 'SQL');
  await run(panel, PER_AUTHOR_PER_YEAR);
  await panel.waitFor('.status-bar', `${expected.length} rows`);
  const [first] = await panel.texts('.grid-body .grid-row');
  expect(expected.map((row) => row.replace(' · ', ''))).toContain(first);
  // The grid draws only the rows in view, and the chart all.
  await panel.click('.status-bar button', 'Bars');
  await panel.waitFor('.bars .amount');
  expect((await panel.texts('.bars tbody tr')).sort()).toEqual(expected);
  await panel.click('.status-bar button', 'Rows');
}

describeInBrowsers('SQL', (launch) => {
  test('highlights, completes and marks a fault under the served page’s policy', async () => {
    const [{ url }, browser] = await Promise.all([sampleServer(), launch()]);
    const page = await browser.openPage(url);
    await page.waitFor(SETTLED_GRID);
    await showView(page, 'SQL');
    await page.waitFor('.sql-tables');
    // Several of these letters are the page's shortcuts.
    await page.type(EDITOR, 'select * from Review r where r.cre');
    await expect.poll(() => page.texts('.cm-completionLabel')).toEqual(['createdAt']);
    const colours = await page.evaluate(() => {
      const line = document.querySelector('.cm-line');
      return [line, line.firstElementChild].map((element) => getComputedStyle(element).color);
    });
    expect(colours[1]).not.toBe(colours[0]);

    await run(page, 'SELECT titel FROM Book');
    await page.waitFor('.sql-fault', 'title');
    expect(await page.texts('.cm-fault')).toEqual(['titel']);
  });
});

describeInChromium.repeatedInFirefox('SQL', (launch) => {
  test('answers from a dropped file, and goes on after an endless statement is cancelled', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([SAMPLE_STORE]);
    await panel.waitFor(SETTLED_GRID);
    await expectReviewsPerAuthorPerYear(panel);
    expect(await panel.texts('.saved-only')).toEqual([]);

    await run(panel, ENDLESS);
    await panel.waitFor('.work-status', 'Running');
    // It shows only once a statement has taken a moment.
    await expect
      .poll(() => panel.evaluate(() => getComputedStyle(document.querySelector('.sql-work')).opacity))
      .toBe('1');
    await panel.click('.work-status button', 'Cancel');
    await panel.waitFor('.sql-tables');
    await run(panel, "SELECT _pk FROM Book WHERE title = 'Solaris'");
    await panel.click(`${cellAt(1, '_pk')} .link`, 'Solaris');
    await panel.waitFor('.detail dd', 'Solaris');
  });

  test.skipIf(!swiftPrefix)('answers from a copy of a running app, and takes a new one after a save', async () => {
    const { app, panel } = await panelOnApp(launch);
    await expectReviewsPerAuthorPerYear(panel);
    await panel.waitFor('.saved-only', 'saved data only');

    await app.act('insert', { entity: 'Tag', attrs: { name: 'new' } });
    await run(panel, "SELECT count(*) AS n FROM Tag WHERE name = 'new'");
    await panel.waitFor(cellAt(1, 'n'), '0');
    await app.act('save');
    await panel.click('.saved-only button', 'Run on a new copy');
    await panel.waitFor(cellAt(1, 'n'), '1');
  });

  test('starts from a table’s filter, and exports and saves the statement', async () => {
    const { browser, panel } = await panelOnStore(launch);
    await openEntity(panel, 'Book');
    await panel.enter(labelled('Filter'), 'author.name CONTAINS[cd] "le guin"');
    await panel.waitFor('.status-bar', ' of 20');
    const titles = await panel.texts(cells('title'));
    await panel.click(labelled('Open in SQL'));
    await panel.waitFor('.sql .grid');
    expect(await panel.texts(cells('title'))).toEqual(titles);

    await run(panel, `SELECT '=1+1' AS formula, NULL AS missing`);
    await panel.waitFor(cellAt(1, 'formula'));
    await chooseFromMenu(panel, 'Export', 'All as Plain CSV');
    expect(String(await downloaded(browser, 'result.csv'))).toBe(`"formula","missing"\r\n"'=1+1",\r\n`);

    await chooseFromMenu(panel, 'Saved and recent statements', 'Save this statement');
    await panel.enter(labelled('Statement name'), 'Formula');
    await run(panel, 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 5000) SELECT i FROM n');
    await panel.click(cellAt(1, 'i'));
    await panel.press('Control', 'ArrowDown');
    await panel.waitFor(cellAt(5000, 'i'), '5000');
    await chooseFromMenu(panel, 'Saved and recent statements', 'Formula');
    await panel.waitFor(cellAt(1, 'formula'), '=1+1');
  });
});

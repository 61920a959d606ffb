import { expect } from 'vitest';
import { describeInBrowsers, test } from '../support/browsers/each-browser.ts';
import { forThisTest, startDemo, startServe, swiftPrefix } from '../support/servers.ts';
import { detailValue } from './steps.ts';

describeInBrowsers('the served page', (launch) => {
  test('opens the entity and record that its link names, styled under its policy', async () => {
    const [server, browser] = await Promise.all([forThisTest(startServe()), launch()]);
    const [{ id }] = (await server.client.records('Specimen')).rows;
    const page = await browser.openPage(`${server.url}/lab?ctx=Library&entity=Specimen&id=${encodeURIComponent(id)}`);
    await expect.poll(() => page.text(detailValue('int64'))).toBe('9007199254740993');
    await page.waitFor('.grid', 'punctuation');
    expect(await page.evaluate(() => getComputedStyle(document.body).fontSize)).toBe('12px');
  });

  test.skipIf(!swiftPrefix)('takes the code from the printed URL, hides it, and remembers it', async () => {
    const [app, browser] = await Promise.all([forThisTest(startDemo(['--auth', 'always'])), launch()]);
    const page = await browser.openPage(`${app.url}/#token=${app.token}`);
    await page.waitFor('.grid', 'Solaris');
    expect(await page.evaluate(() => location.href)).not.toContain(app.token);
    await (await browser.openPage(app.url)).waitFor('.grid', 'Solaris');
  });
});

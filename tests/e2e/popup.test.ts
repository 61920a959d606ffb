import { expect } from 'vitest';
import { describeInBrowsers, describeInChromium, test } from '../support/browsers/each-browser.ts';
import { closedUrl } from '../support/mock-server.ts';
import { forThisTest, scratchStore, startServe } from '../support/servers.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { ADDRESS, labelled } from './steps.ts';

const inRow = (position, label) => `.device:nth-child(${position}) ${labelled(label)}`;

describeInBrowsers('the popup', (launch) => {
  test('opens the sample in a tab', async () => {
    const browser = await launch();
    await (await browser.openPopup()).click('footer button', 'Try the sample store');
    await (await browser.tabOpenedByPopup()).waitFor('.grid', 'Solaris');
  });
});

describeInChromium.repeatedInFirefox('the popup', (launch) => {
  test('adds, pins, renames, removes and opens devices, and the panel follows the pin', async () => {
    const [library, archive, browser] = await Promise.all([
      sampleServer(),
      forThisTest(startServe(scratchStore(undefined, 'Archive.sqlite'))),
      launch(),
    ]);
    const panel = await browser.openPanel();
    const popup = await browser.openPopup();
    await popup.fill(ADDRESS, '192.168.1\n');
    await popup.waitFor('.notice', 'is not an IP address');
    for (const [index, text] of [library.line, ` "PHONE.local:${archive.port}" `, await closedUrl()].entries()) {
      await popup.fill(ADDRESS, `${text}\n`);
      await popup.waitFor(inRow(index + 1, 'Pin'));
    }
    await expect
      .poll(() => popup.texts('.device .muted'))
      .toEqual([
        `Answering · 127.0.0.1:${library.port}`,
        `Answering · phone.local:${archive.port}`,
        expect.stringContaining('Not answering'),
      ]);

    await popup.click(inRow(1, 'Pin'));
    await panel.waitFor('.workspace h1', 'Library');
    await popup.click(inRow(2, 'Pin'));
    await panel.waitFor('.workspace h1', 'Archive');

    await popup.click(inRow(2, 'Rename'));
    await popup.fill(labelled('Device name'), '<b>Old</b> phone\n');
    await panel.waitFor('.workspace h1', '<b>Old</b> phone');

    await popup.click(inRow(3, 'Remove'));
    await expect.poll(() => popup.texts('.device .name')).toEqual(['Library · Store file', '<b>Old</b> phone']);

    await popup.click(inRow(1, 'Open in a tab'));
    const tab = await browser.tabOpenedByPopup();
    await tab.waitFor('.grid', 'Solaris');
    expect(await tab.text('.workspace h1')).toBe('Library · Store file');
  });
});

import { expect } from 'vitest';
import { describeInBrowsers, test } from '../support/browsers/each-browser.ts';
import { forThisTest, SERVERS } from '../support/servers.ts';
import { cells, connectedPanel, detailValue, labelled, openRecord } from './steps.ts';

describeInBrowsers('the main job', (launch) => {
  for (const { name, isAvailable, start } of SERVERS) {
    test.skipIf(!isAvailable)(`paste the line of ${name}, browse in the real panel, and pin the device`, async () => {
      const [server, browser] = await Promise.all([forThisTest(start()), launch()]);
      const panel = await connectedPanel(browser, server.line);
      expect(await panel.text('[data-entity="Review"] .count')).toBe('125');

      await openRecord(panel, 'Book', 'Solaris');
      expect(await panel.texts(cells('title'))).toHaveLength(20);
      await panel.click('[data-relationship="author"] button', 'Stanisław Lem');
      await expect.poll(() => panel.text(detailValue('country'))).toBe('Poland');
      expect(await panel.texts('[data-relationship="books"] .member .link')).toEqual(['Solaris', 'The Cyberiad']);

      const popup = await browser.openPopup();
      await popup.waitFor('.device', `Answering · 127.0.0.1:${server.port}`);
      await popup.click(labelled('Pin'));
      await popup.waitFor(`${labelled('Pin')}[aria-pressed="true"]`);
      await popup.close();
      await panel.waitFor(`${labelled('Pin this device')}[aria-pressed="true"]`);

      await browser.closePanel();
      const reopened = await browser.openPanel();
      await reopened.waitFor('.grid', 'Solaris');
    });
  }
});

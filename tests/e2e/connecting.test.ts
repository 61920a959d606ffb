import { expect } from 'vitest';
import { describeInBrowsers, describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { closedUrl, mockApp, mockServer } from '../support/mock-server.ts';
import { forThisTest, scratchFolder, startDemo, swiftPrefix } from '../support/servers.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { ADDRESS, connectedPanel, labelled } from './steps.ts';

describeInBrowsers('connecting', (launch) => {
  test('each way of failing says what to do next', async () => {
    const panel = await (await launch()).openPanel();
    await panel.enter(ADDRESS, await closedUrl());
    await panel.waitFor('.notice', 'Nothing answered');
    expect(await panel.text('.notice')).toContain('Check the port');
    expect(await panel.text('.checklist')).not.toMatch(/Local Network|Wi-Fi|VPN|127/);
    await panel.enter(ADDRESS, (await closedUrl()).replace('127.0.0.1', 'phone.local'));
    await panel.waitFor('.notice', 'Local Network');
    for (const advice of ['foreground', 'same network', 'Guest Wi-Fi', 'VPN', 'simulator']) {
      expect(await panel.text('.notice')).toContain(advice);
    }
    await panel.enter(ADDRESS, (await mockServer((_, response) => response.end('<h1>Blog</h1>'))).url);
    await panel.waitFor('.notice', 'is not Core Data Browser');
    await panel.fill(ADDRESS, 'phone.local:99999\n');
    await panel.waitFor('.notice', 'is not a port');
  });
});

describeLogic('disconnecting', (launch) => {
  test('leads back to the saved devices', async () => {
    const [server, browser] = await Promise.all([sampleServer(), launch()]);
    const panel = await connectedPanel(browser, server.url);
    await panel.click(labelled('Disconnect'));
    await panel.click('.saved-devices button', 'Library');
    await panel.waitFor('.grid', 'Solaris');
    expect(await panel.text('.workspace h1')).toBe('Library · Store file');
  });
});

describeInChromium.repeatedInFirefox('connecting', (launch) => {
  test.skipIf(!swiftPrefix)(
    'a typed name asks for the code once, and the app is found again when its port moves',
    async () => {
      const flags = ['--auth', 'always', '--state-dir', scratchFolder()];
      const [app, browser] = await Promise.all([forThisTest(startDemo(flags)), launch()]);
      const panel = await browser.openPanel();
      await panel.fill(ADDRESS, `phone.local:${app.port}\n`);
      await panel.fill(labelled('Pairing code'), '0000-0000-0000\n');
      await panel.waitFor('.notice', 'did not accept');
      await panel.fill(labelled('Pairing code'), `${app.token.toLowerCase()}\n`);
      await panel.waitFor('.grid', 'Solaris');

      await app.stop();
      await panel.click(labelled('Refresh'));
      await panel.waitFor('.stale .notice', 'Nothing answered');
      expect(await panel.text('.grid')).toContain('Solaris');

      const squatter = await mockServer(mockApp('another app', 'ITS-OWN'), app.port);
      const relaunched = await forThisTest(startDemo(flags, app.port));
      await panel.waitFor(`.workspace:not(.stale) h1[title$="phone.local:${relaunched.port}"]`);
      await panel.click('[data-entity="Tag"]');
      await panel.waitFor('.grid', 'gothic');
      expect(squatter.requests.length).toBeGreaterThan(0);
      expect(squatter.requests.filter(({ authorization }) => authorization)).toEqual([]);
    },
  );
});

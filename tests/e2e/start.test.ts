import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { describe, expect, test } from 'vitest';
import { findBrowser, installedBrowsers } from '../../scripts/tools/browsers.ts';
import { chromiumScript } from '../support/browsers/chromium.ts';
import { writeFiles } from '../support/containers.ts';
import { hasSystemApplications, launchWith, OPENER } from '../support/launcher.ts';
import { mockServer } from '../support/mock-server.ts';
import { isRelease } from '../support/release.ts';
import { scratchFolder } from '../support/servers.ts';
import { useEnvironment } from '../support/snapshots.ts';

const inApplications = (name) => `Applications/${name}.app/Contents/MacOS/${name}`;

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe.skipIf(hasSystemApplications)('npm start', () => {
  const builtOnChromium = [
    ['Edge', inApplications('Microsoft Edge')],
    ['Brave', inApplications('Brave Browser')],
  ];

  test.each(builtOnChromium)('finds %s, and gives it Chrome’s extension', (title, path) => {
    const home = writeFiles(scratchFolder(), { [path]: '' });
    chmodSync(join(home, path), 0o755);
    useEnvironment({ HOME: home, PATH: home, CHROME_PATH: '', FIREFOX_PATH: '' });
    expect(installedBrowsers()).toEqual([{ title, family: 'chrome', executable: join(home, path) }]);
  });

  // Chromium stands in for those, so their runs only repeat Chrome's.
  const browsers = [['Chrome', 'bin/google-chrome'], ...(isRelease ? builtOnChromium : [])];
  test.skipIf(!findBrowser('chrome')).each(browsers)(
    'opens the sample in %s, with the extension and its pin, and closes it again',
    async (name, path) => {
      const server = await launchWith({ [path]: chromiumScript(), [OPENER]: '' });
      expect(server.output()).toContain(`pinned in ${name}`);
      expect(server.runOf(OPENER)).toBeUndefined();

      const { pid, args } = server.runOf(path);
      const profile = args.find((arg) => arg.startsWith('--user-data-dir=')).split('=')[1];
      const [port] = readFileSync(join(profile, 'DevToolsActivePort'), 'utf8').split('\n');
      const browser = await puppeteer.connect({ browserURL: `http://127.0.0.1:${port}` });
      const pinning = await browser.waitForTarget((target) => target.url().endsWith('/pin-sample.js'));
      await browser.waitForTarget((target) => target.url().startsWith(server.url));
      await browser.waitForTarget((target) => target.url().startsWith(/apps: ([^#]*)/.exec(server.output())[1]));
      await expect
        .poll(() => pinning.worker().then((worker) => worker.evaluate(() => chrome.storage.local.get('pin'))))
        .toHaveProperty('pin.deviceId');
      const popup = await browser.newPage();
      await popup.goto(pinning.url().replace('pin-sample.js', 'popup.html'));
      await expect.poll(() => popup.evaluate(() => document.body.textContent)).toMatch(/Library.*Simulators/s);
      await browser.disconnect();

      await server.stop();
      await expect.poll(() => isRunning(pid)).toBe(false);
      expect(existsSync(profile)).toBe(false);
    },
  );

  test.skipIf(!findBrowser('firefox'))('opens the sample in Firefox, and closes it again', async () => {
    // Firefox calls home on a new profile, and this keeps those calls on loopback.
    const proxy = await mockServer((_, response) => response.writeHead(502).end());
    const path = inApplications('Firefox').replace(/Firefox$/, 'firefox');
    const server = await launchWith(
      { [path]: `exec '${findBrowser('firefox')}' --headless "$@"` },
      { http_proxy: proxy.url, https_proxy: proxy.url, no_proxy: '127.0.0.1' },
    );
    expect(server.output()).toContain('pinned in Firefox');
    const { pid, args } = server.runOf(path);
    expect(args).toContain(server.url);
    // The extension's storage is made when the pin is written.
    const storage = join(args[args.indexOf('-profile') + 1], 'storage/default');
    await expect.poll(() => existsSync(storage) && readdirSync(storage).join()).toContain('moz-extension');

    await server.stop();
    await expect.poll(() => isRunning(pid)).toBe(false);
  });
});

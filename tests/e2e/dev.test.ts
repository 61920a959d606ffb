import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/paths.ts';
import { findBrowser } from '../../scripts/tools/browsers.ts';
import { installedCheckout } from '../install/machine.ts';
import { chromiumScript, showPanel } from '../support/browsers/chromium.ts';
import { hasSystemApplications, launchWith } from '../support/launcher.ts';

const CHROME = 'bin/google-chrome';
const ONE_BUILD = { timeout: 100_000 };

test.skipIf(hasSystemApplications || !findBrowser('chrome'))(
  'npm run dev shows each edit in the open panel, and outlasts a broken one',
  async () => {
    const checkout = installedCheckout();
    for (const built of ['cli', 'sample', 'chrome-mv3'])
      cpSync(join(ROOT, '.output', built), join(checkout, '.output', built), { recursive: true });
    const dev = await launchWith({ [CHROME]: chromiumScript() }, {}, 0, join(checkout, 'scripts/dev.ts'));

    const profile = dev
      .runOf(CHROME)
      .args.find((arg) => arg.startsWith('--user-data-dir='))
      .split('=')[1];
    const [port] = readFileSync(join(profile, 'DevToolsActivePort'), 'utf8').split('\n');
    const browser = await puppeteer.connect({ browserURL: `http://127.0.0.1:${port}` });
    onTestFinished(() => browser.disconnect());
    const pinning = await browser.waitForTarget((target) => target.url().endsWith('/pin-sample.js'));
    // The pinning ends by replacing the first tab.
    const readPin = () => pinning.worker().then((worker) => worker.evaluate(() => chrome.storage.local.get('pin')));
    await expect.poll(readPin).toHaveProperty('pin.deviceId');
    const devtools = await (await browser.newPage()).openDevTools();
    const panel = await showPanel(devtools, new URL(pinning.url()).host);
    const shown = () => panel.evaluate(() => document.body.textContent).catch(() => '');
    await expect.poll(shown).toContain('Solaris');

    const file = join(checkout, 'components/model/feature.ts');
    const source = readFileSync(file, 'utf8');
    writeFileSync(file, `${source} broken (`);
    await expect.poll(dev.output, ONE_BUILD).toContain('The build failed');
    writeFileSync(file, source.replace("title: 'Model'", "title: 'Just edited'"));
    await expect.poll(shown, ONE_BUILD).toMatch(/Just edited.*Solaris/s);
  },
);

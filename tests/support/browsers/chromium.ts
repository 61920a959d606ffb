import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { extensionFolder } from '../../../scripts/paths.ts';
import { findBrowser } from '../../../scripts/tools/browsers.ts';
import { isRoot } from '../../../scripts/tools/executables.ts';
import { eventually } from '../eventually.ts';
import { createSurface } from './surface.ts';

// Clicks outside the real window are lost, whatever size the viewport is given.
const WINDOW = { left: 0, top: 0, right: 1500, bottom: 1000, maximized: false, always_on_top: false };

const FLAGS = [
  '--screen-info={1600x1200}',
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP phone.local 127.0.0.1,MAP * ~NOTFOUND,EXCLUDE 127.0.0.1,EXCLUDE ::1',
  ...(isRoot ? ['--no-sandbox'] : []),
];

function surfaceOf(frame, page) {
  return createSurface({
    evaluate: (fn, ...args) => frame.evaluate(fn, ...args),
    async click(selector) {
      // A click is aimed by what was last painted, so a scroll must reach the screen first.
      await frame.$eval(selector, async (element) => {
        element.scrollIntoView({ block: 'nearest', inline: 'nearest' });
        for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
      });
      await frame.click(selector);
    },
    type: (selector, text) => frame.type(selector, text),
    press: (key) => page.keyboard.press(key),
    screenshot: (path) => page.screenshot({ path }),
    resize: (width, height) => page.setViewport({ width, height }),
    close: () => page.close(),
  });
}

export async function launchChromium(profile, { theme = 'default' } = {}) {
  const preferences = { currentDockState: '"undocked"', 'ui-theme': JSON.stringify(theme) };
  mkdirSync(join(profile, 'Default'), { recursive: true });
  writeFileSync(
    join(profile, 'Default/Preferences'),
    JSON.stringify({ devtools: { preferences }, browser: { app_window_placement: { DevToolsApp: WINDOW } } }),
  );
  const downloads = join(profile, 'downloads');
  const browser = await puppeteer.launch({
    executablePath: findBrowser('chrome'),
    userDataDir: profile,
    pipe: true,
    enableExtensions: true,
    defaultViewport: null,
    downloadBehavior: { policy: 'allow', downloadPath: downloads },
    args: FLAGS,
  });
  const extension = await browser.installExtension(extensionFolder('chrome'));
  const inspected = await browser.newPage();

  async function surfaceAt(urlPart) {
    const page = await (await browser.waitForTarget((target) => target.url().includes(urlPart))).asPage();
    return surfaceOf(page.mainFrame(), page);
  }

  return {
    downloads,
    close: () => browser.close(),

    async openPanel() {
      const devtools = await inspected.openDevTools();
      await devtools.setViewport({ width: 1280, height: 720 });
      // DevTools has no public way to choose a tab. It derives this id from the tab's title.
      const id = await eventually(() =>
        devtools.evaluate(
          (prefix) =>
            Object.keys(globalThis.UI?.panels ?? {}).find((key) => key.replace(' ', '') === `${prefix}CoreData`),
          `chrome-extension://${extension.id}`,
        ),
      );
      await devtools.evaluate((panelId) => DevToolsAPI.showPanel(panelId), id);
      return surfaceOf(
        await eventually(() => devtools.frames().find((frame) => frame.url().endsWith('/panel.html'))),
        devtools,
      );
    },

    async openPopup() {
      await extension.triggerAction(inspected);
      return surfaceAt('/popup.html');
    },

    tabOpenedByPopup: () => surfaceAt('/panel.html?'),

    async openPage(url) {
      const page = await browser.newPage();
      await page.setViewport({ width: 1280, height: 720 });
      await page.goto(url);
      return surfaceOf(page.mainFrame(), page);
    },
  };
}

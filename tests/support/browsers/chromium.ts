import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer, { type Page } from 'puppeteer-core';
import { extensionFolder } from '../../../scripts/paths.ts';
import { findBrowser } from '../../../scripts/tools/browsers.ts';
import { isRoot } from '../../../scripts/tools/executables.ts';
import { eventually } from '../eventually.ts';
import { isRelease } from '../release.ts';
import { createSurface } from './surface.ts';

// Clicks outside the real window are lost, whatever size the viewport is given.
const WINDOW = { left: 0, top: 0, right: 1500, bottom: 1000, maximized: false, always_on_top: false };

const VIEWPORT = { width: 1280, height: 720 };

/** Keeps the browser's own traffic off the network. */
const OFFLINE_FLAGS = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP phone.local 127.0.0.1,MAP * ~NOTFOUND,EXCLUDE 127.0.0.1,EXCLUDE ::1',
];

const FLAGS = ['--screen-info={1600x1200}', '--disable-gpu', ...OFFLINE_FLAGS, ...(isRoot ? ['--no-sandbox'] : [])];

/** They spare the processor in tests whose pages live for a second or two. Benchmarks and releases go without. */
const THRIFTY_FLAGS = [
  // Such a page ends before optimised code, or a process kept in reserve, has paid off.
  '--js-flags=--max-opt=1 --no-wasm-tier-up --no-wasm-dynamic-tiering',
  '--disable-features=RenderDocument,SpareRendererForSitePerProcess',
  '--disable-field-trial-config',
  // Less is painted. The first is how a Retina display has it.
  '--enable-prefer-compositing-to-lcd-text',
  '--force-prefers-reduced-motion',
];

/** A shell script's body, for a launcher to find as the user's Chrome. A driver can connect to it. */
export function chromiumScript() {
  const flags = ['--headless', '--remote-debugging-port=0', ...OFFLINE_FLAGS, ...(isRelease ? [] : THRIFTY_FLAGS)]
    .map((flag) => `'${flag}'`)
    .join(' ');
  return `exec '${findBrowser('chrome')}' ${flags} "$@"`;
}

/** Runs in the page. Input is aimed by what was last painted, so a scroll must reach the screen first. */
async function middleOnScreen(selector) {
  const element = document.querySelector(selector);
  const place = () => JSON.stringify(element.getBoundingClientRect());
  let last = place();
  element.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  for (let framesLeft = 2; framesLeft > 0; framesLeft--) {
    await new Promise(requestAnimationFrame);
    if (place() !== last) [last, framesLeft] = [place(), 3];
  }
  const { clientWidth, clientHeight } = document.documentElement;
  for (const { left, top, right, bottom } of element.getClientRects()) {
    const x = (Math.max(left, 0) + Math.min(right, clientWidth)) / 2;
    const y = (Math.max(top, 0) + Math.min(bottom, clientHeight)) / 2;
    if (element.contains(document.elementFromPoint(x, y))) return { x, y };
  }
  throw new Error(`This is hidden or covered: ${element.cloneNode().outerHTML}`);
}

function surfaceOf(frame, page) {
  const holder = frame.frameElement();

  /** Puppeteer's timeout has no stack of ours, and does not say what it was waiting for. */
  const evaluate = (fn, ...args) =>
    frame.evaluate(fn, ...args).catch((cause) => {
      throw cause.message.includes('protocolTimeout') ? new Error(`The page never finished: ${fn}`, { cause }) : cause;
    });

  /** Puppeteer's own way takes dozens of messages for a panel, and does not notice there that something covers it. */
  async function pointOf(selector) {
    const corner = await (await holder)?.evaluate((iframe) => iframe.getBoundingClientRect().toJSON());
    // Last, so that the element has the least time to move.
    const { x, y } = await evaluate(middleOnScreen, selector);
    return { x: x + (corner?.x ?? 0), y: y + (corner?.y ?? 0) };
  }

  async function holding(keys, action) {
    const held = keys.map((key) => (key === 'Control' && process.platform === 'darwin' ? 'Meta' : key));
    for (const key of held) await page.keyboard.down(key);
    await action();
    for (const key of held) await page.keyboard.up(key);
  }

  return createSurface({
    evaluate,
    click: (selector, { hold = [], button = 'left', count = 1 } = {}) =>
      holding(hold, async () => {
        const { x, y } = await pointOf(selector);
        await page.mouse.click(x, y, { button, count });
      }),
    async type(selector, text) {
      await evaluate((css) => document.querySelector(css).focus(), selector);
      await page.keyboard.type(text);
    },
    press: (...keys) =>
      holding(keys.slice(0, -1), () =>
        page.keyboard.press(keys.at(-1), keys.join() === 'Control,v' ? { commands: ['Paste'] } : {}),
      ),
    upload: async (selector, path) => (await frame.$(selector)).uploadFile(path),
    /** As from Finder: the browser itself makes the files of the paths. */
    async drop(files) {
      const { x, y } = await pointOf('body');
      const session = await page.createCDPSession();
      for (const type of ['dragEnter', 'dragOver', 'drop'])
        await session.send('Input.dispatchDragEvent', {
          type,
          x,
          y,
          data: { items: [], files, dragOperationsMask: 1 },
        });
      await session.detach();
    },
    async drag(selector, dx, dy) {
      const { x, y } = await pointOf(selector);
      await page.mouse.move(x, y);
      await page.mouse.down();
      await page.mouse.move(x + dx, y + dy, { steps: 4 });
      await page.mouse.up();
    },
    /** After a collection, with array buffers: the document's, and then each worker's. */
    async heapBytes() {
      const sizes = [frame, ...page.workers().filter((worker) => worker.url().includes('-extension:'))].map(
        async ({ client }) => {
          await client.send('HeapProfiler.collectGarbage');
          const { usedSize, embedderHeapUsedSize, backingStorageSize } = await client.send('Runtime.getHeapUsage');
          return usedSize + embedderHeapUsedSize + backingStorageSize;
        },
      );
      return Promise.all(sizes);
    },
    screenshot: (path) => page.screenshot({ path }),
    resize: (width, height) => page.setViewport({ width, height }),
    close: () => page.close(),
  });
}

/** Gives the panel's frame. DevTools has no public way to choose a tab, and derives this id from the tab's title. */
export async function showPanel(devtools, extensionId) {
  const id = await eventually(() =>
    devtools.evaluate(
      (prefix) => Object.keys(globalThis.UI?.panels ?? {}).find((key) => key.replace(' ', '') === `${prefix}CoreData`),
      `chrome-extension://${extensionId}`,
    ),
  );
  await devtools.evaluate((panelId) => DevToolsAPI.showPanel(panelId), id);
  return eventually(() => devtools.frames().find((frame) => frame.url().endsWith('/panel.html')));
}

export async function launchChromium(profile, { theme = 'default', timeZone = 'UTC', isThrifty = false } = {}) {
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
    // No test asks the driver about either, and reporting them costs the browser time.
    networkEnabled: false,
    issuesEnabled: false,
    downloadBehavior: { policy: 'allow', downloadPath: downloads },
    env: { ...process.env, TZ: timeZone },
    args: [...FLAGS, ...(isThrifty ? THRIFTY_FLAGS : [])],
  });
  const extension = await browser.installExtension(extensionFolder('chrome'));
  const inspected = await browser.newPage();

  let devtools: Page | undefined;

  async function surfaceAt(urlPart) {
    const page = await (await browser.waitForTarget((target) => target.url().includes(urlPart))).asPage();
    return surfaceOf(page.mainFrame(), page);
  }

  return {
    downloads,
    close: () => browser.close(),

    async closeTabs() {
      const opened = (await browser.pages()).filter((page) => /^http|\/panel\.html\?/.test(page.url()));
      for (const page of opened) await page.close();
      if (!devtools?.isClosed()) await devtools?.setViewport(VIEWPORT);
    },

    async openPanel() {
      devtools = await inspected.openDevTools();
      await devtools.setViewport(VIEWPORT);
      return surfaceOf(await showPanel(devtools, extension.id), devtools);
    },

    async openPopup() {
      await extension.triggerAction(inspected);
      return surfaceAt('/popup.html');
    },

    tabOpenedByPopup: () => surfaceAt('/panel.html?'),

    /** Installs another extension, and opens one of its pages. */
    async openOtherExtension(folder, file) {
      const { id } = await browser.installExtension(folder);
      const page = await this.openPage(`chrome-extension://${id}/${file}`);
      return { ...page, uninstall: () => browser.uninstallExtension(id) };
    },

    async openPage(url) {
      const page = await browser.newPage();
      await page.setViewport(VIEWPORT);
      await page.goto(url);
      return surfaceOf(page.mainFrame(), page);
    },
  };
}

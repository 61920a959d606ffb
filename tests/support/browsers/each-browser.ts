import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, onTestFinished, test as plainTest } from 'vitest';
import { findBrowser } from '../../../scripts/tools/browsers.ts';
import { isRelease } from '../release.ts';
import { launchChromium } from './chromium.ts';
import { launchFirefox } from './firefox.ts';
import { launchJsdom } from './jsdom/driver.ts';

const LAUNCHERS = { chrome: launchChromium, firefox: launchFirefox, jsdom: launchJsdom };

async function launchOnNewProfile(name, options?) {
  const profile = mkdtempSync(join(tmpdir(), 'cdb-profile-'));
  const browser = await LAUNCHERS[name](profile, options);
  let panel: Awaited<ReturnType<typeof browser.openPanel>> | undefined;
  let isExtensionUsed = false;
  return {
    ...browser,

    openPopup() {
      isExtensionUsed = true;
      return browser.openPopup();
    },

    async openPanel() {
      isExtensionUsed = true;
      panel ??= await browser.openPanel();
      await panel.waitFor('main');
      return panel;
    },

    async closePanel() {
      await panel.close();
      panel = undefined;
    },

    /** Back to how the extension is when first installed. */
    async reset() {
      await browser.closeTabs();
      if (!isExtensionUsed) return;
      isExtensionUsed = false;
      await panel?.evaluate(() => {
        // Firefox runs this in a sandbox, which sees the page's own objects only when it unwraps them.
        const page = window.wrappedJSObject ?? window;
        const { local } = (page.browser ?? page.chrome).storage;
        // The panel may be about to save what the last test did. With a pin, it would then connect again.
        local.set = page.Boolean;
        return local.clear();
      });
      await panel?.reload();
    },

    async close() {
      await browser.close();
      rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

// Starting a browser and its DevTools takes longer than most tests, so they share one of each kind.
const shared = new Map();
/** In the suite's time zone, as jsdom is. */
const SHARED_OPTIONS = { timeZone: process.env.TZ, isThrifty: !isRelease };

const RESET_TIMEOUT_MS = 30_000;

/** A browser that is stuck in its reset must not be lent to the next test. */
async function isResetInTime(browser) {
  const isReset = await Promise.race([
    browser.reset().then(() => true),
    delay(RESET_TIMEOUT_MS, false, { ref: false }),
  ]);
  if (!isReset) console.warn('The shared browser did not finish its reset, and is replaced.');
  return isReset;
}

async function borrow(name) {
  const browser = shared.get(name) ?? (await launchOnNewProfile(name, SHARED_OPTIONS));
  shared.set(name, browser);
  onTestFinished(async ({ task }) => {
    if (task.result.state !== 'fail' && (await isResetInTime(browser))) return;
    shared.delete(name);
    await browser.close();
  });
  return browser;
}

// biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
export const test = plainTest.extend('sharedBrowsers', { scope: 'worker', auto: true }, ({}, { onCleanup }) => {
  onCleanup(() => Promise.all([...shared.values()].map((browser) => browser.close())));
});

/** `declare` gets a function that gives the browser. Called with options, it launches one for that test alone. */
export function describeInBrowsers(title, declare, names = ['chrome', 'firefox']) {
  for (const name of names) {
    const isBrowser = name !== 'jsdom';
    describe.skipIf(isBrowser && !findBrowser(name))(`${title} (${name})`, () =>
      declare(async (options?) => {
        if (isBrowser && !options) return borrow(name);
        const browser = await launchOnNewProfile(name, options);
        onTestFinished(() => browser.close());
        return browser;
      }),
    );
  }
}

/** The tests run in `name`. A release repeats them in `repeats`, and with `.repeatedInFirefox` in Firefox too. */
function describerFor(name, repeats) {
  const repeatedIn = (others) => (title, declare) =>
    describeInBrowsers(title, declare, isRelease ? [name, ...others] : [name]);
  return Object.assign(repeatedIn(repeats), { repeatedInFirefox: repeatedIn([...repeats, 'firefox']) });
}

/** For what the panel says and sends, which needs no browser. */
export const describeLogic = describerFor('jsdom', ['chrome']);

/** For what needs a browser, but is the same in each: layout, style, the focus, storage, or a served page. */
export const describeInChromium = describerFor('chrome', []);

import { describe, onTestFinished } from 'vitest';
import { findBrowser } from '../../../scripts/tools/browsers.ts';
import { scratchFolder } from '../servers.ts';
import { launchChromium } from './chromium.ts';
import { launchFirefox } from './firefox.ts';

const BROWSERS = { chrome: launchChromium, firefox: launchFirefox };

/** `declare` gets a function that launches the browser on a new profile, until the test ends. */
export function describeInBrowsers(title, declare, names = Object.keys(BROWSERS)) {
  for (const name of names) {
    describe.skipIf(!findBrowser(name))(`${title} (${name})`, () =>
      declare(async (options?) => {
        const browser = await BROWSERS[name](scratchFolder(), options);
        onTestFinished(() => browser.close());
        return browser;
      }),
    );
  }
}

/** For behaviour that does not differ between browsers, or that needs a mouse or a resize, which only this driver has. */
export const describeInChromium = (title, declare) => describeInBrowsers(title, declare, ['chrome']);

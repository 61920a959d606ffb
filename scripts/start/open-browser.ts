import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import webExt from 'web-ext';
import type { BrowserName } from '../paths.ts';
import { findBrowser } from '../tools/browsers.ts';
import { isRoot } from '../tools/executables.ts';
import { writePinnedCopy } from './pinned-copy.ts';

const BROWSERS: BrowserName[] = ['chrome', 'firefox'];
const hasDisplay = process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

function launchOptions(browser: BrowserName, executable: string) {
  if (browser === 'firefox') return { target: ['firefox-desktop'], firefox: executable, args: ['--devtools'] };
  // Chromium will not start as root with its sandbox on.
  const args = ['--auto-open-devtools-for-tabs', '--window-size=1400,900', ...(isRoot ? ['--no-sandbox'] : [])];
  // At the side, DevTools is too narrow to show the Core Data tab.
  const chromiumPref = { 'devtools.preferences.currentDockState': '"bottom"' };
  return { target: ['chromium'], chromiumBinary: executable, chromiumPref, args };
}

/** Opens `url` and DevTools in a throwaway profile with the extension. Gives a function that closes it, or throws. */
export async function openBrowser(url: string): Promise<() => Promise<void>> {
  if (!hasDisplay) throw new Error('there is no display');
  let failure: unknown = new Error('neither Chrome nor Firefox was found');
  for (const browser of BROWSERS) {
    const executable = findBrowser(browser);
    if (!executable) continue;
    const sourceDir = mkdtempSync(join(tmpdir(), 'coredata-browser-'));
    process.on('exit', () => rmSync(sourceDir, { recursive: true, force: true }));
    try {
      await writePinnedCopy(browser, url, sourceDir);
      const options = {
        sourceDir,
        startUrl: [url],
        noReload: true,
        noInput: true,
        ...launchOptions(browser, executable),
      };
      const runner = await webExt.cmd.run(options, { shouldExitProgram: false });
      return () => runner.exit();
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

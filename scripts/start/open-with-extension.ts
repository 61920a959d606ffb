import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import webExt from 'web-ext';
import type { InstalledBrowser } from '../tools/browsers.ts';
import { isRoot } from '../tools/executables.ts';
import { writePinnedCopy } from './pinned-copy.ts';

function launchOptions({ family, executable }: InstalledBrowser, folder: string) {
  if (family === 'firefox') return { target: ['firefox-desktop'], firefox: executable, args: ['--devtools'] };
  // Chromium will not start as root with its sandbox on.
  const args = ['--auto-open-devtools-for-tabs', '--window-size=1400,900', ...(isRoot ? ['--no-sandbox'] : [])];
  // At the side, DevTools is too narrow to show the Core Data tab.
  const chromiumPref = { 'devtools.preferences.currentDockState': '"bottom"' };
  // web-ext would leave a profile of its own behind.
  const chromiumProfile = join(folder, 'profile');
  mkdirSync(chromiumProfile);
  return {
    target: ['chromium'],
    chromiumBinary: executable,
    chromiumProfile,
    keepProfileChanges: true,
    chromiumPref,
    args,
  };
}

/** When Chromium dies, web-ext reports it, but leaves an error on its pipe unhandled, which would end the server. */
function survivePipeErrors(error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE' || error.code === 'ECONNRESET') return;
  console.error(error);
  process.exit(1);
}

/** Opens `url` and DevTools in a throwaway profile with the extension. Gives a function that closes it, or throws. */
export async function openWithExtension(browser: InstalledBrowser, url: string): Promise<() => Promise<void>> {
  const folder = mkdtempSync(join(tmpdir(), 'coredata-browser-'));
  const sourceDir = join(folder, 'extension');
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  process.on('uncaughtException', survivePipeErrors);
  await writePinnedCopy(browser.family, url, sourceDir);
  const options = { sourceDir, startUrl: [url], noReload: true, noInput: true, ...launchOptions(browser, folder) };
  const runner = await webExt.cmd.run(options, { shouldExitProgram: false });
  return () => runner.exit();
}

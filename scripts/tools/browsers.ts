import { homedir } from 'node:os';
import { join } from 'node:path';
import type { BrowserName } from '../paths.ts';
import { findExecutable } from './executables.ts';

export interface InstalledBrowser {
  title: string;
  /** Which build of the extension it takes. */
  family: BrowserName;
  executable: string;
}

const onMac = (app: string, executable = app) =>
  ['/', homedir()].map((root) => join(root, `Applications/${app}.app/Contents/MacOS/${executable}`));

const onWindows = (path: string) =>
  ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA']
    .flatMap((name) => process.env[name] ?? [])
    .map((folder) => join(folder, path));

const CANDIDATES: Record<BrowserName, string[]> = {
  chrome: [
    'chromium',
    'chromium-browser',
    'google-chrome',
    'google-chrome-stable',
    ...onMac('Google Chrome'),
    ...onMac('Chromium'),
    ...onWindows('Google/Chrome/Application/chrome.exe'),
  ],
  firefox: [
    'firefox',
    'firefox-esr',
    ...onMac('Firefox', 'firefox'),
    ...onMac('Firefox Developer Edition', 'firefox'),
    ...onWindows('Mozilla Firefox/firefox.exe'),
  ],
};

/** These take Chrome's extension. The tests drive only Chrome's own DevTools, so `findBrowser` leaves them out. */
const builtOnChromium = () => ({
  Edge: ['microsoft-edge', ...onMac('Microsoft Edge'), ...onWindows('Microsoft/Edge/Application/msedge.exe')],
  Brave: [
    'brave-browser',
    ...onMac('Brave Browser'),
    ...onWindows('BraveSoftware/Brave-Browser/Application/brave.exe'),
  ],
});

const chosenPath = (name: BrowserName) => process.env[`${name.toUpperCase()}_PATH`];

/** `CHROME_PATH` and `FIREFOX_PATH` replace the search. */
export function findBrowser(name: BrowserName): string | undefined {
  const chosen = chosenPath(name);
  return findExecutable(...(chosen ? [chosen] : CANDIDATES[name]));
}

/** Every browser here that can run the extension, the tested ones first. */
export function installedBrowsers(): InstalledBrowser[] {
  const installed: InstalledBrowser[] = [];
  const add = (title: string, family: BrowserName, executable: string | undefined) =>
    executable && installed.push({ title, family, executable });
  add('Chrome', 'chrome', findBrowser('chrome'));
  add('Firefox', 'firefox', findBrowser('firefox'));
  if (chosenPath('chrome')) return installed;
  for (const [title, candidates] of Object.entries(builtOnChromium()))
    add(title, 'chrome', findExecutable(...candidates));
  return installed;
}

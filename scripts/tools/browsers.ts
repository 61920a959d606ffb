import { join } from 'node:path';
import type { BrowserName } from '../paths.ts';
import { findExecutable } from './executables.ts';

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
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    '/Applications/Chromium.app/Contents/MacOS/Chromium',
    ...onWindows('Google/Chrome/Application/chrome.exe'),
  ],
  firefox: [
    'firefox',
    'firefox-esr',
    '/Applications/Firefox.app/Contents/MacOS/firefox',
    ...onWindows('Mozilla Firefox/firefox.exe'),
  ],
};

/** `CHROME_PATH` and `FIREFOX_PATH` replace the search. */
export function findBrowser(name: BrowserName): string | undefined {
  const chosen = process.env[`${name.toUpperCase()}_PATH`];
  return findExecutable(...(chosen ? [chosen] : CANDIDATES[name]));
}

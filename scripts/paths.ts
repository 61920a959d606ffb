import { join, resolve } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');
export const CLI = join(ROOT, '.output/cli/coredata-browser.js');
export const SAMPLE_STORE = join(ROOT, '.output/sample/Library.sqlite');
export const SAMPLE_LOG = join(ROOT, '.output/sample-log.txt');
export const DAMAGED_STORE = join(ROOT, '.output/damaged-sample/Damaged.sqlite');
/** The built page is committed, because SwiftPM cannot run a JavaScript build. */
export const PAGE_FOLDER = join(ROOT, 'native-agent/Sources/CoreDataBrowser/Resources');

export type BrowserName = 'chrome' | 'firefox';

export function extensionFolder(browser: BrowserName): string {
  return join(ROOT, `.output/${browser}-mv3`);
}

/** Stores written by Apple's frameworks. They belong to other projects, so they live outside this one. */
export const REAL_STORES_FOLDER = resolve(ROOT, process.env.CDB_REAL_STORES ?? '../shared/stores');

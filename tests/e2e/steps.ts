import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../support/eventually.ts';

export const ADDRESS = 'input[aria-label="Address"]';
export const HEADERS = '[role="columnheader"]';
/** All that is on show has been read since the last change of query, connection or app. */
export const CURRENT = '[data-freshness="current"]';
export const SETTLED_GRID = `${CURRENT} .grid`;
export const labelled = (label) => `[aria-label="${label}"]`;
export const header = (column) => `${HEADERS}[data-column="${column}"]`;
export const cells = (column) => `.grid-body [data-column="${column}"]`;
/** Rows count from 1. */
export const cellAt = (row, column) => `[aria-rowindex="${row + 1}"] [data-column="${column}"]`;
export const detailValue = (attribute) => `.detail [data-attribute="${attribute}"] > dd .value`;

export async function connectedPanel(browser, text) {
  const panel = await browser.openPanel();
  await panel.enter(ADDRESS, text);
  await panel.waitFor(SETTLED_GRID);
  return panel;
}

export async function openEntity(panel, name) {
  await panel.click(`[data-entity="${name}"]`);
  await panel.waitFor(SETTLED_GRID + labelled(`${name} records`));
}

export async function openRecord(panel, entity, text) {
  await openEntity(panel, entity);
  await panel.click('.grid-body .cell', text);
  await panel.waitFor('.detail dd', text);
}

/** A view takes dropped files only once its code has come. */
export async function showView(panel, title) {
  await panel.click('.tab-strip .text-button', title);
  await panel.waitFor('main:not(:has(template[data-freshness]))');
}

export async function chooseFromMenu(panel, button, item) {
  await panel.click(labelled(button));
  await panel.click('.menu button', item);
}

export async function chooseFromContextMenu(panel, selector, item) {
  await panel.click(selector, '', { button: 'right' });
  await panel.click('.menu button', item);
}

/** All that the extension has in the browser's storage, as JSON. */
export const storedBy = (panel) =>
  panel.evaluate(async () => {
    const page = window.wrappedJSObject ?? window;
    return JSON.stringify([await (page.browser ?? page.chrome).storage.local.get(), { ...localStorage }]);
  });

/** Waits for a download, and removes it so that the name can be used again. */
export async function downloaded({ downloads }, name) {
  const path = join(downloads, name);
  // Firefox makes an empty file first.
  const bytes = await eventually(() => existsSync(path) && readFileSync(path).length > 0 && readFileSync(path));
  rmSync(path);
  return bytes;
}

/** A downloaded store, whose name has the time in it. */
export async function downloadedZip(browser) {
  const { downloads } = browser;
  const find = () => existsSync(downloads) && readdirSync(downloads).find((name) => name.endsWith('.zip'));
  return downloaded(browser, await eventually(find));
}

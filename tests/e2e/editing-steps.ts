import { proxyTo } from '../support/proxy.ts';
import { forThisTest, startDemo } from '../support/servers.ts';
import { connectedPanel, openRecord } from './steps.ts';

export const field = (name) => `[data-field="${name}"]`;
export const control = (name) => `${field(name)} .control`;
export const UNDO = '[aria-label^="Undo the"]:enabled';
export const REDO = '[aria-label^="Redo the"]:enabled';

/**
 * The real panel on the Swift demo with writing on. `link.isDown` cuts the connection, and `link.losesReplies` lets
 * writes arrive but not their replies. `writes` holds each body sent, but for dry runs.
 */
export async function panelOnWritableApp(launch) {
  const [app, browser] = await Promise.all([forThisTest(startDemo(['--write'])), launch()]);
  const [writes, link] = [[], { isDown: false, losesReplies: false }];
  const proxy = await proxyTo(app, async (url, forward, { method, sent }) => {
    if (link.isDown) throw new Error('The link is down');
    if (method === 'GET' || url.searchParams.has('dryRun')) return forward();
    writes.push(sent);
    const reply = await forward();
    if (link.losesReplies) throw new Error('The reply is lost');
    return reply;
  });
  const rowOf = async (entity, summary) =>
    (await app.client.records(entity)).rows.find((row) => row.summary === summary);
  return { app, browser, writes, link, rowOf, panel: await connectedPanel(browser, proxy.url) };
}

export async function startEditing(panel, entity, text) {
  await openRecord(panel, entity, text);
  await panel.click('.detail .bar button', 'Edit');
  await panel.waitFor('.draft');
}

export const pressSave = (panel) => panel.click('.draft .bar button', 'Save');

export async function save(panel) {
  await pressSave(panel);
  await panel.waitFor('.detail:not(.draft) .object-id');
}

export const pasteText = (panel, text) =>
  panel.evaluate((pasted) => {
    const event = new Event('paste', { bubbles: true, cancelable: true });
    const clipboardData = { getData: () => pasted, files: [] };
    document.activeElement.dispatchEvent(Object.assign(event, { clipboardData }));
  }, text);

import { proxyTo } from '../support/proxy.ts';
import { forThisTest, startDemo } from '../support/servers.ts';
import { connectedPanel, openRecord } from './steps.ts';

export const field = (name) => `[data-field="${name}"]`;
export const control = (name) => `${field(name)} .control`;
export const UNDO = '[aria-label^="Undo the edit"]:enabled';
export const REDO = '[aria-label^="Redo the edit"]:enabled';

/** The real panel on the Swift demo with writing on. `link.isDown` cuts the connection; `writes` holds each body sent. */
export async function panelOnWritableApp(launch, options?) {
  const [app, browser] = await Promise.all([forThisTest(startDemo(['--write'])), launch(options)]);
  const [writes, link] = [[], { isDown: false }];
  const proxy = await proxyTo(app, async (_, forward, { method, sent }) => {
    if (link.isDown) throw new Error('The link is down');
    if (method !== 'GET') writes.push(sent);
    return forward();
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

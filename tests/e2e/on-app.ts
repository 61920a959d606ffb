import { startDrivenDemo } from '../support/driven-demo.ts';
import { forThisTest } from '../support/servers.ts';
import { connectedPanel } from './steps.ts';

export const LIVE = '.live-switch[data-state="live"]';

/** The real panel, listening to the Swift demo. */
export async function panelOnApp(launch, flags = []) {
  const [app, browser] = await Promise.all([forThisTest(startDrivenDemo(flags)), launch()]);
  const panel = await connectedPanel(browser, app.line);
  await panel.waitFor(LIVE);
  return { app, browser, panel };
}

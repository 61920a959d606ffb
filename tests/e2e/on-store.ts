import { borrowServe, sampleServer } from '../support/shared-servers.ts';
import { connectedPanel } from './steps.ts';

/** The real panel, connected to `serve` on a store in a scratch folder, by default the sample. */
export async function panelOnStore(launch, path?) {
  const [server, browser] = await Promise.all([path ? borrowServe(path) : sampleServer(), launch()]);
  return { server, browser, panel: await connectedPanel(browser, server.url) };
}

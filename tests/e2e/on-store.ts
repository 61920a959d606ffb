import { forThisTest, sampleServer, startServe } from '../support/servers.ts';
import { connectedPanel } from './steps.ts';

/** The real panel, connected to `serve` on a store file, by default the sample. */
export async function panelOnStore(launch, path?) {
  const [server, browser] = await Promise.all([path ? forThisTest(startServe(path)) : sampleServer(), launch()]);
  return { server, browser, panel: await connectedPanel(browser, server.url) };
}

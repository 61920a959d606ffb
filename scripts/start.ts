import { formatAddress, parseAddress } from '../lib/client/address.ts';
import { reasonOf } from '../lib/store-file/store-error.ts';
import { CLI, extensionFolder, SAMPLE_STORE } from './paths.ts';
import { openInDefaultBrowser } from './start/default-browser.ts';
import { openWithExtension } from './start/open-with-extension.ts';
import { installedBrowsers } from './tools/browsers.ts';
import { startServer } from './tools/server-process.ts';

const server = await startServer([process.execPath, CLI, 'serve', SAMPLE_STORE, ...process.argv.slice(2)]);
let closeBrowser = async () => {};
process.on('exit', () => server.child.kill());
server.child.on('exit', (status) => closeBrowser().finally(() => process.exit(status ?? 0)));
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => server.stop());

const url = formatAddress(parseAddress(server.line));
const hasDisplay = process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
const HOW_TO_LOAD = `For the DevTools panel, load the extension and paste the address into the Core Data tab:
  Chrome, Edge, Brave  chrome://extensions, Developer mode, Load unpacked:  ${extensionFolder('chrome')}
  Firefox              about:debugging, This Firefox, Load Temporary Add-on:  ${extensionFolder('firefox')}/manifest.json`;

/** Gives what to tell the user. */
async function showSample(): Promise<string> {
  const byHand = `Open the address above in any browser.\n${HOW_TO_LOAD}`;
  if (!hasDisplay) return `No browser was opened: there is no display. ${byHand}`;
  for (const browser of installedBrowsers()) {
    try {
      closeBrowser = await openWithExtension(browser, url);
      return `The sample store is pinned in ${browser.title}. In DevTools, choose the Core Data tab.`;
    } catch (error) {
      console.log(`${browser.title} did not start with the extension: ${reasonOf(error)}`);
    }
  }
  if (await openInDefaultBrowser(url)) return `The sample store is open in your default browser.\n${HOW_TO_LOAD}`;
  return `No browser was opened. ${byHand}`;
}

console.log(`\n${server.line}\n`);
console.log(await showSample());
console.log('Serving the sample store. Press Ctrl+C to stop.');

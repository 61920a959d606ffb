import { formatAddress, parseAddress } from '../lib/client/address.ts';
import { CLI, extensionFolder, SAMPLE_STORE } from './paths.ts';
import { openBrowser } from './start/open-browser.ts';
import { startServer } from './tools/server-process.ts';

const server = await startServer([process.execPath, CLI, 'serve', SAMPLE_STORE, ...process.argv.slice(2)]);
let closeBrowser = async () => {};
process.on('exit', () => server.child.kill());
server.child.on('exit', (status) => closeBrowser().finally(() => process.exit(status ?? 0)));
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => server.stop());

console.log(`\n${server.line}\n`);
try {
  closeBrowser = await openBrowser(formatAddress(parseAddress(server.line)));
  console.log('The sample store is pinned. In DevTools, choose the Core Data tab.');
} catch (error) {
  console.log(`No browser was opened: ${error instanceof Error ? error.message : error}.
Open the address above in any browser, or load the extension and paste it into the Core Data tab of DevTools:
  Chrome   chrome://extensions, Developer mode, Load unpacked:  ${extensionFolder('chrome')}
  Firefox  about:debugging, This Firefox, Load Temporary Add-on:  ${extensionFolder('firefox')}/manifest.json`);
}
console.log('Serving the sample store. Press Ctrl+C to stop.');

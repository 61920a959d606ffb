import { join } from 'node:path';
import { onEdits } from './dev/on-edits.ts';
import { makeSelfReloading } from './dev/self-reloading.ts';
import { type BrowserName, ROOT } from './paths.ts';
import { showSample } from './start/show-sample.ts';
import { run } from './tools/run.ts';

const WXT = join(ROOT, 'node_modules/wxt/bin/wxt.mjs');

const opened = await showSample(process.argv.slice(2), makeSelfReloading);
// Without a browser of ours, the user may have loaded either by hand.
const browsers: BrowserName[] = opened ? [opened.family] : ['chrome', 'firefox'];

async function rebuild(): Promise<void> {
  // In a process of its own, so that the config is read anew.
  const isBuilt = browsers.every((browser) =>
    run([process.execPath, WXT, 'build', '--browser', browser, '--level', 'warn']),
  );
  if (!isBuilt) return console.log('The build failed. Save a file to try again.');
  await opened?.update();
  console.log(`Rebuilt${opened ? ' and reloaded' : ''} at ${new Date().toLocaleTimeString()}.`);
}

await onEdits(rebuild);
console.log('Serving the sample store, and rebuilding as you edit. Press Ctrl+C to stop.');

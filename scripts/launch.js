// Usage: node scripts/launch.js [--build] SCRIPT [ARGUMENT…]
// Installs the dependencies, builds if asked, and runs a TypeScript script on the Node that is among them. npm's own
// `pre` scripts could do that, but `ignore-scripts=true` skips them. This starts on the user's Node, so it is JavaScript.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';
import './install.js';

const executable = process.platform === 'win32' ? 'node.exe' : 'node';
const node = fileURLToPath(new URL(`../node_modules/node/bin/${executable}`, import.meta.url));

/**
 * Ends this process too if the script fails.
 * @param {string[]} args
 */
async function runScript(args) {
  const child = spawn(node, args, { stdio: 'inherit' });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP']))
    process.on(signal, () => child.kill(signal));
  const [status, signal] = /** @type {[number | null, NodeJS.Signals]} */ (await once(child, 'exit'));
  if (status !== 0) process.exit(status ?? 128 + constants.signals[signal]);
}

const args = process.argv.slice(2);
if (args[0] === '--build') {
  args.shift();
  await runScript(['scripts/build.ts']);
}
await runScript(args);

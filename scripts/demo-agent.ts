import { spawn } from 'node:child_process';
import { ROOT } from './paths.ts';
import { ensure, SWIFT } from './tools/catalog.ts';
import { run } from './tools/run.ts';
import { DEMO, findSwiftPrefix } from './tools/swift.ts';

const prefix = ensure(SWIFT) && findSwiftPrefix();
if (!prefix) {
  console.error(`The demo app needs Swift. ${SWIFT.howToGet}`);
  process.exit(1);
}
if (!run([...prefix, 'swift', 'build', '--product', 'Demo'])) process.exit(1);

const [command = DEMO, ...args] = [...prefix, DEMO, ...process.argv.slice(2)];
const demo = spawn(command, args, { cwd: ROOT, stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => demo.kill(signal));
demo.on('exit', (status) => process.exit(status ?? 0));

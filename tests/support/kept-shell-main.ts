// The process behind `runInKeptShell`. It runs the built command line's entry once for each message.
import { fstatSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { cachedDataVersionTag, setFlagsFromString } from 'node:v8';
import { CLI } from '../../scripts/paths.ts';

const ENTRY = join(dirname(CLI), 'command.js');
const exit = process.exit.bind(process);
const FIRST_FLAGS = cachedDataVersionTag();

function isOpenFile(descriptor) {
  try {
    return fstatSync(Number(descriptor)).isFile();
  } catch {
    // The listing's own descriptor is closed by now.
    return false;
  }
}

const countOpenFiles = () => readdirSync('/dev/fd').filter(isOpenFile).length;
const listeners = () => process.eventNames().flatMap((name) => process.rawListeners(name).map((each) => [name, each]));

function capture(stream) {
  const chunks = [];
  stream.removeAllListeners('error');
  stream.write = (chunk, ...rest) => {
    chunks.push(Buffer.from(chunk));
    if (typeof rest.at(-1) === 'function') process.nextTick(rest.at(-1));
    return true;
  };
  return () => Buffer.concat(chunks);
}

/** A command ends as its process would: by `exit`, or when it has nothing left to do. */
function runToEnd(args, env) {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env);
  const require = createRequire(ENTRY);
  // The other modules stay loaded, as they do between the calls of `mcp`.
  delete require.cache[ENTRY];
  return new Promise((resolve) => {
    Object.assign(process, { argv: [process.execPath, ENTRY, ...args], exitCode: undefined, exit: resolve });
    process.once('beforeExit', resolve);
    require(ENTRY);
  });
}

process.on('message', async ({ args, env }) => {
  const [ownListeners, openFiles] = [new Set(listeners().map(([, each]) => each)), countOpenFiles()];
  const [stdout, stderr] = [capture(process.stdout), capture(process.stderr)];
  let hasThread = false;
  process.once('worker', () => {
    hasThread = true;
  });
  const status = await runToEnd(args, env);
  process.emit('exit', status);
  for (const [name, each] of listeners()) if (!ownListeners.has(each)) process.off(name, each);
  const result = { status, bytes: stdout(), stderr: stderr() };
  await nextTurn();
  // The pipes are this process's own.
  const isBusy = process.getActiveResourcesInfo().some((kind) => kind !== 'PipeWrap');
  // V8 refuses cached code once a flag has changed. This undoes `keepYoungHeapSmall`, which many commands call.
  setFlagsFromString('--semi-space-growth-factor=2');
  const isSpent = cachedDataVersionTag() !== FIRST_FLAGS || hasThread || isBusy || countOpenFiles() > openFiles;
  process.channel.ref();
  process.send({ ...result, isSpent }, () => isSpent && exit());
});

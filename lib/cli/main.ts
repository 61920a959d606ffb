import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import style from '../../native-agent/Sources/CoreDataBrowser/Resources/lab.css?raw';
import html from '../../native-agent/Sources/CoreDataBrowser/Resources/lab.html?raw';
import script from '../../native-agent/Sources/CoreDataBrowser/Resources/lab.js?raw';
import { version } from '../../package.json' with { type: 'json' };
import { reasonOf } from '../store-file/store-error.ts';
import { CommandError } from './command-error.ts';
import { createScratch } from './disk/scratch.ts';
import { printable } from './printable.ts';
import { serve } from './serve.ts';
import { servedAtPaths } from './server/served.ts';

const USAGE = `Usage:
  coredata-browser serve PATH... [--port N]
  coredata-browser serve --app BUNDLE_ID [--device NAME] [--set DIR] [--port N]
      Serves Core Data and SwiftData stores, read-only, on 127.0.0.1.
      PATH          A store or its -wal or -shm, a folder, an .xcappdata, or a zip of any of these.
      --app ID      An app in a simulator, followed across reinstalls.
      --port N      Default 8080. If it is busy, the next ten are tried; 0 takes any free port.

  coredata-browser simulators [--device NAME] [--set DIR] [--all] [--json]
      Lists the stores of the apps in this Mac's simulators.
      --device NAME A simulator's name or UDID.
      --set DIR     The folder of simulators. Default ~/Library/Developer/CoreSimulator/Devices.
      --all         Apple's own apps too.

  coredata-browser discover [--seconds N] [--json]
      Lists the apps on this network whose agent has Bonjour turned on.
      --seconds N   How long to listen. Default 2.

  coredata-browser --help | --version`;

const OPTIONS = {
  port: { type: 'string' },
  app: { type: 'string' },
  device: { type: 'string' },
  set: { type: 'string' },
  all: { type: 'boolean' },
  seconds: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

// The build puts it beside this file.
const QUERY_ENTRY = fileURLToPath(import.meta.url).replace(/[^/\\]+$/, 'query.js');

const usageError = (message: string) => new CommandError(message, 2);

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw usageError(reasonOf(error));
  }
}

function wholeNumber(flag: string, text: string | undefined, min: number, max: number): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw usageError(`--${flag} takes a number from ${min} to ${max}, not “${text}”.`);
}

/** Parts that `serve PATH` does not need are loaded late, to keep its memory down. */
async function run(args: string[]): Promise<void> {
  const { values, positionals } = parse(args);
  const [command, ...operands] = positionals;
  const allowOnly = (...flags: string[]) => {
    const stray = Object.keys(values).find((flag) => !flags.includes(flag));
    if (stray) throw usageError(`${command} does not take --${stray}.`);
  };

  if (values.help) return console.log(USAGE);
  if (values.version) return console.log(version);
  if (command === 'serve') {
    allowOnly('port', 'app', ...(values.app ? ['device', 'set'] : []));
    if (Boolean(values.app) === operands.some(Boolean)) throw usageError('serve takes a path, or else --app.');
    const [port, scratch] = [wholeNumber('port', values.port, 0, 65535), createScratch()];
    const findServed = await (values.app
      ? (await import('./simulators/follow-app.ts')).servedByApp(values.app, values, scratch)
      : servedAtPaths(operands, scratch));
    return serve({ findServed, scratch, page: { html, script, style }, queryEntry: QUERY_ENTRY, port });
  }
  if (command === 'simulators') {
    allowOnly('device', 'set', 'all', 'json');
    if (operands.length > 0)
      throw usageError('simulators takes no path. Name another folder of simulators with --set.');
    return (await import('./simulators/list.ts')).printSimulators(values, createScratch());
  }
  if (command === 'discover') {
    allowOnly('seconds', 'json');
    if (operands.length > 0) throw usageError('discover takes no path.');
    return (await import('./discover.ts')).discover({
      seconds: wholeNumber('seconds', values.seconds, 1, 600),
      json: values.json,
    });
  }
  throw usageError(command === undefined ? 'Name a command.' : `Unknown command: ${command}`);
}

function fail(error: unknown): never {
  const exitCode = error instanceof CommandError ? error.exitCode : 1;
  console.error(`coredata-browser: ${printable(reasonOf(error))}${exitCode === 2 ? `\n\n${USAGE}` : ''}`);
  process.exit(exitCode);
}

process.on('uncaughtException', fail);
// Whoever reads a listing, such as `head`, may stop before its end.
process.stdout.on('error', () => {});
// Leaving through `exit` removes what was unpacked, even if it is only half done.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.once(signal, () => setImmediate(() => process.exit(process.exitCode ?? 128 + constants.signals[signal])));
}
await run(process.argv.slice(2)).catch(fail);
// For `serve`, a signal is the ordinary way to end.
process.exitCode = 0;

import { parseArgs } from 'node:util';
import style from '../../native-agent/Sources/CoreDataBrowser/Resources/lab.css?raw';
import html from '../../native-agent/Sources/CoreDataBrowser/Resources/lab.html?raw';
import script from '../../native-agent/Sources/CoreDataBrowser/Resources/lab.js?raw';
import { version } from '../../package.json' with { type: 'json' };
import { CommandError } from './command-error.ts';
import { discover } from './discover.ts';
import { serve } from './serve.ts';

const USAGE = `Usage:
  coredata-browser serve PATH [--port N]
      Serves a Core Data or SwiftData store file, read-only, on 127.0.0.1.
      --port N      Default 8080. If it is busy, the next ten are tried; 0 takes any free port.

  coredata-browser discover [--seconds N] [--json]
      Lists the apps on this network whose agent has Bonjour turned on.
      --seconds N   How long to listen. Default 2.

  coredata-browser --help | --version`;

const OPTIONS = {
  port: { type: 'string' },
  seconds: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const usageError = (message: string) => new CommandError(`${message}\n\n${USAGE}`, 2);

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw usageError(error instanceof Error ? error.message : String(error));
  }
}

function wholeNumber(flag: string, text: string | undefined, min: number, max: number): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw usageError(`--${flag} takes a number from ${min} to ${max}, not “${text}”.`);
}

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
    allowOnly('port');
    const [path] = operands;
    if (!path || operands.length > 1) throw usageError('serve takes one path. Put quotes around a path with spaces.');
    return serve(path, { html, script, style }, wholeNumber('port', values.port, 0, 65535));
  }
  if (command === 'discover') {
    allowOnly('seconds', 'json');
    if (operands.length > 0) throw usageError('discover takes no path.');
    return discover({ seconds: wholeNumber('seconds', values.seconds, 1, 600), json: values.json });
  }
  throw usageError(command === undefined ? 'Name a command.' : `Unknown command: ${command}`);
}

try {
  await run(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof CommandError)) throw error;
  console.error(`coredata-browser: ${error.message}`);
  process.exitCode = error.exitCode;
}

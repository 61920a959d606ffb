// The program behind `standInXcrun`, and the app that it launches. Its messages and statuses are those of simctl.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const LAUNCH_FLAGS = ['--console', '--console-pty', '--terminate-running-process'];
const BOOTED = /<key>state<\/key>\s*<integer>3<\/integer>/;

const APP = `
  const { existsSync, readFileSync, writeSync } = require('node:fs');
  const { folder, sqlite, stores, args, name } = JSON.parse(process.env.APP);
  const habits = existsSync(folder + '/app.json') ? JSON.parse(readFileSync(folder + '/app.json', 'utf8')) : {};
  process.title = name;
  globalThis.databases = stores.map((path) => new (require(sqlite).DatabaseSync)(path, { timeout: 5000 }));
  for (const each of databases) each.exec('PRAGMA journal_mode = WAL; SELECT * FROM Z_METADATA');
  if (habits.sql) databases[0].exec(habits.sql);
  process.on('SIGTERM', () => {
    if (habits.sqlOnQuit) databases[0].exec(habits.sqlOnQuit);
    process.kill(process.pid, 'SIGKILL');
  });
  const later = () => (existsSync(folder + '/console') ? readFileSync(folder + '/console') : Buffer.alloc(0));
  let printed = later().length;
  writeSync(3, 'ready');
  const level = args.includes('-com.apple.CoreData.SQLDebug') && args[args.indexOf('-com.apple.CoreData.SQLDebug') + 1];
  process.stderr.write((level >= 1 && habits.log) || '', () => habits.exits && process.exit());
  if (level >= 1) setInterval(() => {
    const unprinted = later().subarray(printed);
    printed += unprinted.length;
    process.stderr.write(unprinted);
  }, 50);
  setInterval(() => existsSync(folder) || process.exit(), 500);`;

/** Where nothing reaps an orphan, one that has ended still answers to signals. */
export function isAlive(pid) {
  try {
    if (!pid || !process.kill(pid, 0)) return false;
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

function fail(status, ...lines) {
  console.error(lines.join('\n'));
  process.exit(status);
}

const failIn = (domain, code, ...lines) =>
  fail(code % 256, `An error was encountered processing the command (domain=${domain}, code=${code}):`, ...lines);

async function installed(deviceFolder, bundleId) {
  const { listApps, storesOf } = await import('../../lib/sources/simulators/apps.ts');
  const { FolderReader } = await import('../../lib/sources/simulators/folder-reader.ts');
  const { createScratch } = await import('../../lib/hosts/node/scratch.ts');
  const apps = await listApps({ folder: deviceFolder }, new FolderReader(), { only: bundleId });
  const app = apps.find((each) => each.bundleId === bundleId);
  // An App Group, or a container whose bundle has gone, is listed under its id and cannot be launched.
  if (!app?.bundle) return undefined;
  return { name: app.name, stores: (await storesOf(app, createScratch())).stores.map(({ path }) => path) };
}

async function launch({ folder, deviceFolder, pidFile, bundleId, flags, args }) {
  const app = await installed(deviceFolder, bundleId);
  if (!app) {
    const reason = `The request to open "${bundleId}" failed.`;
    failIn('FBSOpenApplicationServiceErrorDomain', 4, `Simulator device failed to launch ${bundleId}.`, reason);
  }
  const hasConsole = flags.some((flag) => flag.startsWith('--console'));
  const sqlite = createRequire(import.meta.url).resolve('@photostructure/sqlite');
  const child = spawn(process.execPath, ['-e', APP], {
    detached: true,
    env: { ...process.env, APP: JSON.stringify({ ...app, folder, sqlite, args }) },
    stdio: ['ignore', 'ignore', hasConsole ? 'pipe' : 'ignore', 'pipe'],
  });
  writeFileSync(pidFile, String(child.pid));
  await Promise.race([once(child.stdio[3], 'data'), once(child, 'exit')]);
  child.stdio[3].destroy();
  console.log(`${bundleId}: ${child.pid}`);
  if (!hasConsole) return child.unref();
  // A terminal joins the two streams, and ends each line with a carriage return too.
  const isTerminal = flags.includes('--console-pty');
  child.stderr
    .setEncoding('utf8')
    .on('data', (text) =>
      isTerminal ? process.stdout.write(text.replaceAll('\n', '\r\n')) : process.stderr.write(text),
    );
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
}

async function main([folder, ...given]) {
  if (!process.env.XCRUN_UNRECORDED) appendFileSync(join(folder, 'calls'), `${JSON.stringify(given)}\n`);
  while (existsSync(join(folder, 'held'))) await setTimeout(20);
  const tool = given.shift();
  if (tool !== 'simctl' || existsSync(join(folder, 'no-xcode')))
    fail(72, `xcrun: error: unable to find utility "${tool}", not a developer tool or in PATH`);
  const set = given[0] === '--set' ? given.splice(0, 2)[1] : join(homedir(), 'Library/Developer/CoreSimulator/Devices');
  const action = given.shift();
  if (action !== 'launch' && action !== 'terminate') fail(1, `Unrecognized subcommand: ${action}`);
  const flags = [];
  while (given[0]?.startsWith('-')) flags.push(given.shift());
  const [udid, bundleId, ...args] = given;
  const isWrong = action === 'launch' ? flags.some((flag) => !LAUNCH_FLAGS.includes(flag)) : flags[0] || args[0];
  if (!bundleId || isWrong) fail(117, `Usage: simctl ${action} <device> <app bundle identifier>`);

  const deviceFolder = join(set, udid);
  if (!existsSync(join(deviceFolder, 'device.plist'))) fail(148, `Invalid device: ${udid}`);
  if (!BOOTED.test(readFileSync(join(deviceFolder, 'device.plist'), 'utf8')))
    failIn('com.apple.CoreSimulator.SimError', 405, 'Unable to lookup in current state: Shutdown');

  const pidFile = join(folder, 'running', `${udid} ${bundleId}`);
  const pid = existsSync(pidFile) ? [Number(readFileSync(pidFile, 'utf8'))].find(isAlive) : undefined;
  if (pid && action === 'launch' && !flags.includes('--terminate-running-process'))
    return console.log(`${bundleId}: ${pid}`);
  // The app never closes its stores, so their -wal stays, and it may outlast this command by a moment.
  if (pid) process.kill(pid, action === 'terminate' ? 'SIGTERM' : 'SIGKILL');
  rmSync(pidFile, { force: true });
  if (action === 'launch') return launch({ folder, deviceFolder, pidFile, bundleId, flags, args });
  if (!pid)
    failIn('NSPOSIXErrorDomain', 3, `Simulator device failed to terminate ${bundleId}.`, 'found nothing to terminate');
}

if (import.meta.main) await main(process.argv.slice(2));

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { parseJson } from '../../lib/protocol/json.ts';
import { CLI } from '../../scripts/paths.ts';
import { stopProcess } from '../../scripts/tools/server-process.ts';
import { runInKeptShell } from './kept-shell.ts';
import { isRelease } from './release.ts';

const environment = (env) => ({ ...process.env, COLUMNS: '', CDB_TOKEN: '', ...env });
const asTerminal = (streams) =>
  streams.flatMap((stream) => ['--import', `data:text/javascript,process.${stream}.isTTY=true`]);

/** Starts the command line. `terminal` names the streams that it is to take for a terminal. */
export function startShell(args, { env = {}, terminal = [], command = [process.execPath, CLI] } = {}) {
  const [node, script] = command;
  const child = spawn(node, [...asTerminal(terminal), script, ...args], { env: environment(env) });
  onTestFinished(() => stopProcess(child));
  const chunks = [];
  let stderr = '';
  child.stdout.on('data', (chunk) => chunks.push(chunk));
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const stdout = () => Buffer.concat(chunks).toString();
  const ended = once(child, 'close').then(([status]) => ({
    status,
    stdout: stdout(),
    bytes: Buffer.concat(chunks),
    stderr,
  }));
  return { child, ended, stdout, stderr: () => stderr, events: () => stdout().split('\n').slice(0, -1).map(parseJson) };
}

/** Runs a command to its end. For a release, and with any option but `env`, it gets processes of its own. */
export function shell(args, { env, ...options } = {}) {
  const needsOwnProcess = isRelease || Object.keys(options).length > 0;
  return needsOwnProcess ? startShell(args, { env, ...options }).ended : runInKeptShell(args, environment(env));
}

export async function shellJson(args, options?) {
  const { status, stdout, stderr } = await shell([...args, '--json'], options);
  if (status !== 0) throw new Error(stderr);
  return parseJson(stdout);
}

/** `line` is for `sh`, with `cdb` for the command line. */
export const inSh = (line) =>
  spawnSync('sh', ['-c', `cdb() { '${process.execPath}' '${CLI}' "$@"; }; ${line}`], { encoding: 'utf8' });

/** The process that does a started command's work, under its supervisor. */
export const workerOf = ({ child }) => Number(execFileSync('pgrep', ['-P', String(child.pid)], { encoding: 'utf8' }));

/** As kill -9 of the whole job does: neither process gets to clear up. */
export function killOutright(running) {
  const worker = workerOf(running);
  process.kill(worker, 'SIGSTOP');
  running.child.kill('SIGKILL');
  process.kill(worker, 'SIGKILL');
  return running.ended;
}

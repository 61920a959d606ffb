import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stopProcess } from '../../scripts/tools/server-process.ts';

const idle = [];

function startKeptShell() {
  const options = { execArgv: [], serialization: 'advanced', stdio: ['ignore', 'ignore', 'inherit', 'ipc'] };
  return fork(join(import.meta.dirname, 'kept-shell-main.ts'), options);
}

/**
 * Runs a command of the built command line in a process that has run others, since starting Node is most of a
 * command's work. A command that leaves anything open, which only its end would close, is that process's last.
 */
export async function runInKeptShell(args, env) {
  const child = idle.pop() ?? startKeptShell();
  let isRunning = true;
  onTestFinished(() => (isRunning ? stopProcess(child) : undefined));
  const { status, bytes, stderr, isSpent } = await new Promise((resolve, reject) => {
    const onExit = (code, signal) => reject(new Error(`The kept shell ended with ${code ?? signal}.`));
    const onMessage = (message) => {
      // This is what a command tells its supervisor.
      if (typeof message === 'boolean') return;
      child.off('exit', onExit).off('message', onMessage);
      resolve(message);
    };
    child.on('exit', onExit).on('message', onMessage).send({ args, env });
  });
  if (isSpent) await once(child, 'exit');
  else idle.push(child);
  isRunning = false;
  return { status, stdout: bytes.toString(), bytes, stderr: stderr.toString() };
}

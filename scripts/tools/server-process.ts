import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { CONSOLE_LABEL } from '../../lib/protocol/server.ts';
import { ROOT } from '../paths.ts';

export interface ServerProcess {
  /** The first console line that gives an address. */
  line: string;
  child: ChildProcessWithoutNullStreams;
  output(): string;
  errorOutput(): string;
  stop(): Promise<void>;
}

export async function stopProcess(child: ChildProcess): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill();
  // A stopped process acts on no signal until it runs again.
  if (process.platform !== 'win32') child.kill('SIGCONT');
  await once(child, 'exit');
}

/** Starts either server and waits until it prints its address. */
export function startServer([command = '', ...args]: string[], env: NodeJS.ProcessEnv = {}): Promise<ServerProcess> {
  const child = spawn(command, args, { cwd: ROOT, env: { ...process.env, ...env } });
  // A script that fails halfway must not leave its server behind.
  const kill = () => child.kill();
  process.once('exit', kill);
  child.once('exit', () => process.off('exit', kill));
  const lines: string[] = [];
  let errors = '';
  child.stderr.on('data', (chunk) => {
    errors += chunk;
  });
  return new Promise((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      lines.push(line);
      if (line.startsWith(`${CONSOLE_LABEL} http`))
        resolve({
          line,
          child,
          output: () => lines.join('\n'),
          errorOutput: () => errors,
          stop: () => stopProcess(child),
        });
    });
    child.on('error', reject);
    child.on('close', (status) => reject(new Error(`The server ended with status ${status}: ${errors}`)));
  });
}

import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../../scripts/paths.ts';
import { writeFiles } from './containers.ts';
import { forThisTest, scratchFolder, start } from './servers.ts';

/** The launcher would find a browser in the real /Applications before any that a test sets up. */
export const hasSystemApplications = existsSync('/Applications');

export const OPENER = `bin/${process.platform === 'darwin' ? 'open' : 'xdg-open'}`;

/**
 * Runs what `npm start` does for a user who has only `programs`: shell scripts, by their path in the home folder,
 * of which `bin` is the whole PATH.
 */
export async function launchWith(programs, env = {}, port = 0, script = join(ROOT, 'scripts/start.ts')) {
  const home = scratchFolder();
  for (const [path, body] of Object.entries(programs)) {
    const recording = `PATH='${process.env.PATH}'\nprintf '%s\\n' $$ "$@" > "$0.run"`;
    writeFiles(home, { [path]: `#!/bin/sh\n${recording}\n${body}\n` });
    chmodSync(join(home, path), 0o755);
  }
  const machine = {
    HOME: home,
    TMPDIR: home,
    PATH: join(home, 'bin'),
    DISPLAY: ':none',
    CHROME_PATH: '',
    FIREFOX_PATH: '',
  };
  const command = [process.execPath, script, '--port', String(port)];
  const server = await forThisTest(start(command, { ...machine, ...env }));
  await expect.poll(server.output, { timeout: 60_000 }).toContain('Press Ctrl+C');

  /** Undefined if the program was not started. */
  function runOf(path) {
    const record = join(home, `${path}.run`);
    if (!existsSync(record)) return undefined;
    const [pid, ...args] = readFileSync(record, 'utf8').trim().split('\n');
    return { pid: Number(pid), args };
  }

  return { ...server, runOf };
}

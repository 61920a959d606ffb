import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './servers.ts';
import { isAlive } from './xcrun-main.ts';

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/**
 * A stand-in for `xcrun simctl terminate` and `launch`, until the test ends. It reads the simulators' folders, and so
 * knows only the devices and apps that are there. Give `env` to the process under test.
 */
export function standInXcrun() {
  const folder = scratchFolder();
  const [bin, running] = [join(folder, 'bin'), join(folder, 'running')];
  for (const each of [bin, running]) mkdirSync(each);
  const command = [process.execPath, join(import.meta.dirname, 'xcrun-main.ts'), folder].map(quoted).join(' ');
  writeFileSync(join(bin, 'xcrun'), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  const read = (...path) => (existsSync(join(...path)) ? readFileSync(join(...path), 'utf8') : '');
  const pidIn = (name) => [Number(read(running, name))].find(isAlive);
  onTestFinished(() => {
    for (const pid of readdirSync(running).map(pidIn)) if (pid) process.kill(pid, 'SIGKILL');
  });

  return {
    env: { PATH: `${bin}${delimiter}${process.env.PATH}` },
    /** The arguments of each call so far, other than those of `launch` below. */
    calls: () =>
      read(folder, 'calls')
        .split('\n')
        .flatMap((line) => (line ? [JSON.parse(line)] : [])),
    /** Undefined unless the app is running. */
    pidOf: (udid, bundleId) => pidIn(`${udid} ${bundleId}`),

    /** As the user does. Once this returns, the app has all of its stores open in WAL mode. Gives its process's id. */
    launch(set, udid, bundleId) {
      const args = ['simctl', '--set', set, 'launch', udid, bundleId];
      const env = { ...process.env, XCRUN_UNRECORDED: '1' };
      const { status, stderr } = spawnSync(join(bin, 'xcrun'), args, { encoding: 'utf8', env });
      if (status !== 0) throw new Error(stderr);
      return pidIn(`${udid} ${bundleId}`);
    },

    /**
     * What apps do from their next launch on. `log` is printed if the arguments switch Core Data's SQL log on. `sql` is
     * run on the first store, and stays in its -wal. With `exits`, the app then ends.
     * `sqlOnQuit` is run as it is terminated.
     */
    setApp: (habits: { log?: string; sql?: string; sqlOnQuit?: string; exits?: boolean }) =>
      writeFileSync(join(folder, 'app.json'), JSON.stringify(habits)),

    /** An app that runs with the SQL log on prints this, as after a tap. */
    print: (text) => appendFileSync(join(folder, 'console'), text),

    /** Calls are recorded, and then wait until the returned function is called. */
    hold() {
      writeFileSync(join(folder, 'held'), '');
      return () => rmSync(join(folder, 'held'));
    },

    /** From now on it fails as on a Mac that has only the Command Line Tools. */
    removeXcode: () => writeFileSync(join(folder, 'no-xcode'), ''),
  };
}

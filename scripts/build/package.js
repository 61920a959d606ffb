// An install from git runs this on the user's own Node, which may be 20, so it is plain JavaScript.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
export const VITE = join(root, 'node_modules/vite/bin/vite.js');

const STEPS = [
  ...['cli', 'node', 'browser'].map((part) => [
    VITE,
    'build',
    '--config',
    'scripts/build/package.config.ts',
    '--mode',
    part,
  ]),
  [join(root, 'node_modules/typescript/bin/tsc'), '--project', 'scripts/build/tsconfig.types.json'],
];

/** Builds what the npm package holds: the command line, the client and its types. Ends the process if that fails. */
export function buildPackage() {
  rmSync(join(root, '.output/types'), { recursive: true, force: true });
  for (const args of STEPS) {
    // Standard output is where `npm pack` prints the tarball's name.
    const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: ['ignore', 2, 2] });
    if (status !== 0) process.exit(status ?? 1);
  }
}

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../paths.ts';
import { findExecutable, isRoot } from './executables.ts';

export const SWIFT_ROOT_SCRIPT = join(ROOT, 'scripts/swift-root.sh');
export const DEMO = join(ROOT, '.build/debug/Demo');

/** What to put before `swift`, or a program that it built, to run it. Undefined if there is no Swift. */
export function findSwiftPrefix(): string[] | undefined {
  // OpenStack's client is also called `swift`, but has no compiler beside it.
  if (findExecutable('swiftc') && spawnSync('swift', ['--version']).status === 0) return [];
  const hasRootFolder =
    isRoot && process.platform === 'linux' && spawnSync(SWIFT_ROOT_SCRIPT, ['installed']).status === 0;
  return hasRootFolder ? [SWIFT_ROOT_SCRIPT, 'run'] : undefined;
}

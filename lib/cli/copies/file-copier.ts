import { constants, copyFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { StoreError } from '../../store-file/store-error.ts';
import { freeBytesIn, onDisk } from '../disk/disk-file.ts';
import { sizeOfFile, statOf } from '../disk/store-files.ts';

/** File systems take their times from a coarse clock, so two writes this close can get the same one. */
const CLOCK_TICK_MS = 15;

/** How long it is until any further write is sure to change the file's time. */
function timeToSettle(path: string): number {
  const age = Date.now() - Number(statOf(path)?.mtimeMs ?? 0);
  return age < -CLOCK_TICK_MS ? 0 : Math.max(0, CLOCK_TICK_MS - age);
}

export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

export const letSettle = (path: string) => pause(timeToSettle(path));

/** Differs after any write. Undefined if the file is missing, or was written too lately to be sure of that. */
export function stampOf(path: string): string | undefined {
  const stats = timeToSettle(path) > 0 ? undefined : statOf(path);
  return stats && [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join(' ');
}

/** Copies files, and leaves alone a copy whose original has not changed. */
export class FileCopier {
  readonly #stamps = new Map<string, string>();

  /** Gives false if the original is gone. @throws StoreError */
  copy(from: string, to: string): boolean {
    const stamp = stampOf(from);
    if (stamp !== undefined && stamp === this.#stamps.get(to)) return true;
    this.remove(to);
    if (sizeOfFile(from) > onDisk(() => freeBytesIn(dirname(to)))) {
      throw new StoreError('The temporary folder has no room for a copy of the store. TMPDIR can name another.');
    }
    return onDisk(() => {
      try {
        copyFileSync(from, to, constants.COPYFILE_FICLONE);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false;
        throw error;
      }
      if (stamp !== undefined) this.#stamps.set(to, stamp);
      return true;
    });
  }

  /** The original's, when it was copied. */
  stampOfCopy(to: string): string | undefined {
    return this.#stamps.get(to);
  }

  remove(to: string): void {
    this.#stamps.delete(to);
    rmSync(to, { force: true });
  }
}

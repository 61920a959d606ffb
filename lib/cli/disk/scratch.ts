import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onDisk } from './disk-file.ts';

/** A private folder for unpacked and copied stores. It is made when first needed, and removed on exit. */
export function createScratch(parent = tmpdir()) {
  let root: string | undefined;

  function folder(): string {
    if (root === undefined) {
      const made = onDisk(() => mkdtempSync(join(parent, 'coredata-browser-')));
      process.once('exit', () => rmSync(made, { recursive: true, force: true }));
      root = made;
    }
    return root;
  }

  return { folder, newFolder: () => onDisk(() => mkdtempSync(join(folder(), 'store-'))) };
}

export type Scratch = ReturnType<typeof createScratch>;

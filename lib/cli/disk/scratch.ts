import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onDisk } from './disk-file.ts';

/** A private folder for unpacked and copied stores. It is made when first needed, and removed on exit. */
export interface Scratch {
  folder(): string;
  newFolder(): string;
  remove(): void;
}

const roots = new Set<string>();

function removeRoot(root: string): void {
  roots.delete(root);
  if (roots.size === 0) process.off('exit', removeAll);
  rmSync(root, { recursive: true, force: true });
}

function removeAll(): void {
  for (const root of roots) removeRoot(root);
}

export function createScratch(parent = tmpdir()): Scratch {
  let root: string | undefined;

  function folder(): string {
    if (root !== undefined) return root;
    root = onDisk(() => mkdtempSync(join(parent, 'coredata-browser-')));
    if (roots.size === 0) process.on('exit', removeAll);
    roots.add(root);
    return root;
  }

  return {
    folder,
    newFolder: () => onDisk(() => mkdtempSync(join(folder(), 'store-'))),
    remove() {
      if (root !== undefined) removeRoot(root);
      root = undefined;
    },
  };
}

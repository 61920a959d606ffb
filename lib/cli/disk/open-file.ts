import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { Bytes } from '../../store-file/database.ts';
import { onDisk } from './disk-file.ts';

export interface OpenFile extends Bytes {
  close(): void;
}

/** @throws StoreError */
export function openFile(path: string): OpenFile {
  const descriptor = onDisk(() => openSync(path, 'r'));
  return {
    size: fstatSync(descriptor).size,
    read: (into, offset) => onDisk(() => readSync(descriptor, into, 0, into.length, offset)),
    close: () => closeSync(descriptor),
  };
}

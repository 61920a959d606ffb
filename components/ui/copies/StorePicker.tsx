import type { ListFiles } from '../../../lib/session/opening.ts';
import { SIDE_FILE, STORE_NAME } from '../../../lib/store/inputs/find-stores.ts';
import { ASK_PERMISSION, type GivenFile, MAX_ENTRIES, USE_SERVE } from '../../../lib/store/inputs/given-files.ts';
import { FileButton } from '../controls/FileButton.tsx';

const tooMany = () => new Error(`That is more than ${MAX_ENTRIES.toLocaleString('en-US')} files. ${USE_SERVE}`);

const unreadable = ({ fullPath }: FileSystemEntry, cause: unknown) =>
  new Error(`${fullPath.slice(1)} cannot be read. ${ASK_PERMISSION}`, { cause });

/** A browser hides where they came from, so one would be read in place of the other, or with the other's -wal. */
function refuseNamesakes(paths: string[]): void {
  const repeated = paths.toSorted().find((path, at, sorted) => path === sorted[at + 1]);
  if (repeated === undefined) return;
  throw new Error(`Two of these are called ${repeated}, and a browser cannot tell them apart. Drop one at a time.`);
}

async function pickedFiles(files: File[]): Promise<GivenFile[]> {
  if (files.length > MAX_ENTRIES) throw tooMany();
  const picked = files.map((blob) => ({ path: blob.webkitRelativePath || blob.name, blob }));
  refuseNamesakes(picked.map(({ path }) => path));
  return picked;
}

/** A reader gives a folder's entries some at a time. */
async function* batchesOf(folder: FileSystemDirectoryEntry): AsyncGenerator<FileSystemEntry[]> {
  const reader = folder.createReader();
  const next = () =>
    new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, (cause) => reject(unreadable(folder, cause))),
    );
  for (let batch = await next(); batch.length > 0; batch = await next()) yield batch;
}

async function filesBelow(roots: FileSystemEntry[], signal: AbortSignal): Promise<GivenFile[]> {
  refuseNamesakes(roots.map(({ name }) => name));
  const entries = [...roots];
  for (const entry of entries) {
    if (!entry.isDirectory) continue;
    for await (const batch of batchesOf(entry as FileSystemDirectoryEntry)) {
      signal.throwIfAborted();
      if (entries.push(...batch) > MAX_ENTRIES) throw tooMany();
    }
  }
  // A broken link or an unrelated file must not keep a store from opening, but one that may hold its rows must.
  const matters = ({ fullPath }: FileSystemEntry, { name }: DOMException) =>
    name !== 'NotFoundError' &&
    (STORE_NAME.test(fullPath) || SIDE_FILE.test(fullPath) || fullPath.includes('_SUPPORT/'));
  const read = (entry: FileSystemFileEntry) =>
    new Promise<GivenFile[]>((resolve, reject) =>
      entry.file(
        (blob) => resolve([{ path: entry.fullPath.slice(1), blob }]),
        (cause) => (matters(entry, cause) ? reject(unreadable(entry, cause)) : resolve([])),
      ),
    );
  return (
    await Promise.all(entries.filter(({ isFile }) => isFile).map((entry) => read(entry as FileSystemFileEntry)))
  ).flat();
}

/** Call this during the drop event, after which the browser empties `transfer`. */
export function droppedFiles(transfer: DataTransfer): (signal: AbortSignal) => Promise<GivenFile[]> {
  const items = [...transfer.items]
    .filter(({ kind }) => kind === 'file')
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const folders = items.flatMap(({ entry }) => (entry?.isDirectory ? [entry] : []));
  const files = items.flatMap(({ entry, file }) => (file && !entry?.isDirectory ? [file] : []));
  return async (signal) => [...(await pickedFiles(files)), ...(await filesBelow(folders, signal))];
}

interface Props {
  title: string;
  onPick(listFiles: ListFiles): unknown;
  /** Default: false. */
  isFolder?: boolean;
  /** Default: `button`. */
  look?: 'button' | 'text-button';
}

export function StorePicker({ onPick, title, isFolder = false, look = 'button' }: Props) {
  return (
    <FileButton
      title={title}
      look={look}
      takes={isFolder ? 'folder' : 'files'}
      onFiles={(files) => onPick(() => pickedFiles(files))}
    />
  );
}

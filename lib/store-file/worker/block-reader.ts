import { StoreError } from '../store-error.ts';

/** Only workers have it, and the DOM's types leave it out. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const BLOCK_BYTES = 32 * 1024;
const MAX_READ_AHEAD_BLOCKS = 128;
/** A file up to this size is read whole, and so stays open even if its app then changes it. */
const MAX_KEPT_BYTES = 64 * 1024 * 1024;

/** A file's bytes, at once and in any order, as SQLite asks for them. */
export interface Bytes {
  size: number;
  /** Fills `into` from `offset`, and gives how many bytes there were. */
  read(into: Uint8Array, offset: number): number;
}

const unreadableFile = (cause: unknown) =>
  new StoreError(
    'The file has changed or moved since it was given. Open it again, or follow it live with “coredata-browser serve”.',
    { cause },
  );

export function readBlob(blob: Blob): Uint8Array {
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
  } catch (cause) {
    throw unreadableFile(cause);
  }
}

function copy(into: Uint8Array, from: Uint8Array, offset: number): number {
  const part = from.subarray(offset, offset + into.length);
  into.set(part);
  return part.length;
}

/** Each read is a call into another process, so a scan reads further and further ahead. */
function readInBlocks(blob: Blob): Bytes {
  const blocks = new Map<number, Uint8Array>();
  let ahead = { from: -1, count: 1 };

  function block(index: number): Uint8Array {
    if (!blocks.has(index)) {
      const count = index === ahead.from ? Math.min(ahead.count * 2, MAX_READ_AHEAD_BLOCKS) : 1;
      const run = readBlob(blob.slice(index * BLOCK_BYTES, (index + count) * BLOCK_BYTES));
      // A look at an index or an inner page in the middle of a scan does not end it.
      if (count > 1 || ahead.count === 1 || index > ahead.from) ahead = { from: index + count, count };
      else ahead.count >>= 1;
      for (let step = 0; step < count; step++) {
        blocks.delete(index + step);
        blocks.set(index + step, run.subarray(step * BLOCK_BYTES, (step + 1) * BLOCK_BYTES));
      }
      // In the order read, so that the blocks of one run go together and free its buffer.
      for (const oldest of blocks.keys()) {
        if (blocks.size * BLOCK_BYTES <= MAX_KEPT_BYTES / 2) break;
        blocks.delete(oldest);
      }
    }
    return blocks.get(index) ?? new Uint8Array();
  }

  return {
    size: blob.size,
    read(into, offset) {
      let filled = 0;
      while (filled < into.length && offset + filled < blob.size) {
        const at = offset + filled;
        const copied = copy(into.subarray(filled), block(Math.floor(at / BLOCK_BYTES)), at % BLOCK_BYTES);
        if (copied === 0) throw unreadableFile(undefined);
        filled += copied;
      }
      return filled;
    },
  };
}

export function bytesOf(blob: Blob): Bytes {
  if (blob.size > MAX_KEPT_BYTES) return readInBlocks(blob);
  const whole = readBlob(blob);
  return { size: whole.length, read: (into, offset) => copy(into, whole, offset) };
}

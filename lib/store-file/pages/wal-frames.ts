import type { Bytes } from '../database.ts';
import { WAL_HEADER_BYTES } from '../inputs/file-header.ts';
import { viewOf } from './bytes-equal.ts';

// sqlite.org/fileformat2.html, 4.1 to 4.5.
const FRAME_HEADER_BYTES = 24;
const LITTLE_ENDIAN_MAGIC = 0x377f0682;
const BIG_ENDIAN_MAGIC = 0x377f0683;
const FRAMES_AT_ONCE = 64;

/** What a -wal adds to its file, as of its last whole commit. */
export interface WalFrames {
  /** Where in the -wal each page's newest content starts. */
  offsets: Map<number, number>;
  /** The database's size in pages. Undefined if the -wal holds no commit. */
  pageCount: number | undefined;
}

class Checksum {
  #first = 0;
  #second = 0;
  readonly #isLittleEndian: boolean;

  constructor(isLittleEndian: boolean) {
    this.#isLittleEndian = isLittleEndian;
  }

  add(view: DataView, start: number, length: number): void {
    const isLittleEndian = this.#isLittleEndian;
    let first = this.#first;
    let second = this.#second;
    for (let at = start; at < start + length; at += 8) {
      first = (first + view.getInt32(at, isLittleEndian) + second) | 0;
      second = (second + view.getInt32(at + 4, isLittleEndian) + first) | 0;
    }
    this.#first = first;
    this.#second = second;
  }

  isAt(view: DataView, at: number): boolean {
    return view.getInt32(at) === this.#first && view.getInt32(at + 4) === this.#second;
  }
}

/** Stops where SQLite's own recovery does: at the first frame with other salts or a wrong checksum. */
export function readWalFrames(wal: Bytes | undefined, pageSize: number): WalFrames {
  const frames: WalFrames = { offsets: new Map(), pageCount: undefined };
  const start = new Uint8Array(WAL_HEADER_BYTES);
  if (!wal || wal.size <= WAL_HEADER_BYTES || wal.read(start, 0) < WAL_HEADER_BYTES) return frames;
  const header = viewOf(start);
  const magic = header.getUint32(0);
  if ((magic !== LITTLE_ENDIAN_MAGIC && magic !== BIG_ENDIAN_MAGIC) || header.getUint32(8) !== pageSize) return frames;
  const checksum = new Checksum(magic === LITTLE_ENDIAN_MAGIC);
  checksum.add(header, 0, 24);
  if (!checksum.isAt(header, 24)) return frames;

  const salts = header.getBigUint64(16);
  const frameBytes = FRAME_HEADER_BYTES + pageSize;
  const run = new Uint8Array(frameBytes * FRAMES_AT_ONCE);
  const view = viewOf(run);
  const uncommitted = new Map<number, number>();
  for (let offset = WAL_HEADER_BYTES; offset < wal.size; offset += run.length) {
    const filled = wal.read(run, offset);
    for (let at = 0; at + frameBytes <= filled; at += frameBytes) {
      const page = view.getUint32(at);
      if (page === 0 || view.getBigUint64(at + 8) !== salts) return frames;
      checksum.add(view, at, 8);
      checksum.add(view, at + FRAME_HEADER_BYTES, pageSize);
      if (!checksum.isAt(view, at + 16)) return frames;
      uncommitted.set(page, offset + at + FRAME_HEADER_BYTES);
      const sizeAtCommit = view.getUint32(at + 4);
      if (sizeAtCommit === 0) continue;
      for (const [each, content] of uncommitted) frames.offsets.set(each, content);
      uncommitted.clear();
      frames.pageCount = sizeAtCommit;
    }
  }
  return frames;
}

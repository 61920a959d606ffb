import {
  ERR_ENCRYPTED,
  type FileEntry,
  type Reader,
  ZipReader,
  type ZipReaderGetEntriesOptions,
} from '@zip.js/zip.js/lib/zip-core-native.js';
import { formatCount } from '../../values/table/count-text.ts';
import { asUtf8 } from '../query/stored-text.ts';
import { reasonOf, StoreError } from '../store-error.ts';
import { HEADER_BYTES } from './file-header.ts';
import type { InputFile } from './find-stores.ts';

const [STORED, DEFLATED] = [0, 8];

export interface ZipLimits {
  maxEntries: number;
  maxUnpackedBytes: number;
  /** What to do about a zip that is past them. */
  advice: string;
}

/** Where a file lies in its zip. */
export interface ZipPlace {
  offset: number;
  isDeflated: boolean;
  packedSize: number;
  size: number;
  checksum: number;
}

export interface ZippedFile extends InputFile {
  /** Undefined if it is encrypted, or packed in an unusual way. */
  place: ZipPlace | undefined;
  /** Fails if the content is damaged, or is longer than `size`. */
  unpackTo(sink: WritableStream<Uint8Array>): Promise<void>;
}

export const formatGibibytes = (bytes: number) => `${Number((bytes / 2 ** 30).toFixed(1))} GiB`;

function failure(cause: unknown): StoreError {
  if (cause instanceof StoreError) return cause;
  return reasonOf(cause) === ERR_ENCRYPTED
    ? new StoreError('The zip has a password. Unpack it, and open the folder.', { cause })
    : new StoreError(`The zip is damaged or cannot be unpacked: ${reasonOf(cause)}.`, { cause });
}

async function readStart(entry: FileEntry): Promise<Uint8Array> {
  const start: number[] = [];
  const sink = new WritableStream<Uint8Array>({
    write(chunk) {
      start.push(...chunk.subarray(0, HEADER_BYTES - start.length));
      if (start.length === HEADER_BYTES) throw new Error('The rest is not needed');
    },
  });
  await entry.getData(sink).catch((cause: unknown) => {
    if (start.length < HEADER_BYTES) throw failure(cause);
  });
  return Uint8Array.from(start);
}

function placeOf({
  offset,
  encrypted,
  compressionMethod,
  compressedSize,
  uncompressedSize,
  crc32,
}: FileEntry): ZipPlace | undefined {
  const isDeflated = compressionMethod === DEFLATED;
  if (encrypted || crc32 === undefined || !(isDeflated || compressionMethod === STORED)) return undefined;
  return { offset, isDeflated, packedSize: compressedSize, size: uncompressedSize, checksum: crc32 >>> 0 };
}

function zippedFile(entry: FileEntry, prefix: string): ZippedFile {
  return {
    path: `${prefix}/${entry.filename.replaceAll('\\', '/')}`,
    size: entry.uncompressedSize,
    place: placeOf(entry),
    readStart: () => readStart(entry),
    async unpackTo(sink) {
      await entry.getData(sink, { checkSignature: true }).catch((cause: unknown) => {
        throw failure(cause);
      });
    },
  };
}

/** Reads only the zip's directory. Paths begin with `prefix`, and are labels: never write to one. @throws StoreError */
export async function listZip<Source, File = ZippedFile>(
  reader: Reader<Source>,
  prefix: string,
  limits: ZipLimits,
  adapt = (file: ZippedFile) => file as File,
): Promise<File[]> {
  const zip = new ZipReader(reader, {
    useWebWorkers: false,
    // Finder writes names in UTF-8 without setting the flag that says so.
    decodeText: asUtf8,
    filenameValidation: 'tolerant',
    // Writers that stream, ours included, flag an entry's two headers differently. Its checksum is still checked.
    checkLocalDirectory: false,
  });
  const files: File[] = [];
  let [statedEntries, entries, bytes] = [0, 0, 0];
  const listing: ZipReaderGetEntriesOptions = {
    onprogress(_, total) {
      statedEntries = total;
      // Once is enough, and each call costs a copy of the entry.
      delete listing.onprogress;
    },
  };
  const tooLarge = (excess: string) => new StoreError(`The zip ${excess}. ${limits.advice}`);
  try {
    for await (const entry of zip.getEntriesGenerator(listing)) {
      bytes += entry.uncompressedSize;
      // Some writers let the stated count wrap at 65,536.
      if (Math.max(statedEntries, ++entries) > limits.maxEntries)
        throw tooLarge(`has more than ${formatCount(limits.maxEntries)} entries`);
      if (bytes > limits.maxUnpackedBytes)
        throw tooLarge(`unpacks to more than ${formatGibibytes(limits.maxUnpackedBytes)}`);
      if (!entry.directory && !entry.symlink) files.push(adapt(zippedFile(entry, prefix)));
    }
  } catch (cause) {
    throw failure(cause);
  }
  return files;
}

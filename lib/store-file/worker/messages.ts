import type { RelayedReply, RelayedRequest } from '../http/relay.ts';

/** Limits on what opens in the browser. `serve` has none on a store's size. */
export const MAX_STORE_BYTES = 2 * 2 ** 30;
export const MAX_UNPACKED_BYTES = 4 * 2 ** 30;
export const MAX_ENTRIES = 50_000;
export const USE_SERVE = 'Open it with “coredata-browser serve” instead.';

export interface GivenFile {
  /** From the dropped or picked item down, with forward slashes. */
  path: string;
  blob: Blob;
}

export interface Progress {
  /** What is being done. */
  step: string;
  /** From 0 to 1, where that is known. */
  fraction?: number;
}

/** The worker answers each message before it gets the next. */
export type ToWorker = { files: GivenFile[] } | { request: RelayedRequest };

export type FromWorker = { progress: Progress } | { opened: true } | { failure: string } | { reply: RelayedReply };

import type { Store } from './store.ts';

/** A store file, which the protocol presents as one context. */
export interface StoreSource {
  /** The context's name. */
  readonly name: string;
  /** The file's URL, or its path among the files that the user gave. */
  readonly location: string;
  /** The store is in WAL mode, and has no -wal beside it. */
  readonly lacksWal: boolean;
  /** Runs `work` on one consistent view of the file as it is now. */
  read<Result>(work: (store: Store) => Result): Result;
}

/** A file that cannot be read as a store. The message names the cause. */
export class StoreError extends Error {
  override readonly name = 'StoreError';
}

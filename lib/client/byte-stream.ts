import { UnreachableError } from './errors/unreachable-error.ts';
import { type Connection, limitOf } from './transport.ts';

type Bytes = Uint8Array<ArrayBuffer>;

/** A reply's body, taken in parts of the reader's choosing. */
export interface ByteStream {
  /** At least one byte, and at most `limit`. It rejects if the body has ended, or stalls. */
  take(limit: number): Promise<Bytes>;
  /** Gives back the end of what was last taken. */
  putBack(bytes: Bytes): void;
  cancel(): void;
}

export function createByteStream(body: ReadableStream<Bytes>, connection: Connection): ByteStream {
  const { url, signal } = connection;
  const reader = body.getReader();
  let unread: Bytes = new Uint8Array();
  const cancel = () => void reader.cancel().catch(() => {});

  async function receive(): Promise<Bytes> {
    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      cancel();
    }, limitOf(connection));
    try {
      const { value } = await reader.read();
      if (value) return value;
      throw new Error('The reply ended early.');
    } catch (cause) {
      signal?.throwIfAborted();
      throw new UnreachableError(url, { timedOut, wasCutOff: true, cause });
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    cancel,

    async take(limit) {
      signal?.throwIfAborted();
      while (unread.length === 0) unread = await receive();
      const taken = unread.subarray(0, limit);
      unread = unread.subarray(taken.length);
      return taken;
    },

    putBack(bytes) {
      unread = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length + unread.length);
    },
  };
}

import type { ErrorReply } from '../../protocol/server.ts';
import { ClientError } from './client-error.ts';

/** One of our servers answered with an error. The message is the server's. */
export class RefusedError extends ClientError {
  override readonly name = 'RefusedError';
  readonly kind = 'refused';
  readonly status: number;
  readonly code: string | undefined;

  constructor(url: string, status: number, reply: ErrorReply) {
    super(url, reply.error);
    this.status = status;
    this.code = reply.code;
  }
}

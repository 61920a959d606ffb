import { ClientError } from './client-error.ts';

/** No whole reply arrived. Browsers do not say whether the port was closed or the host absent. */
export class UnreachableError extends ClientError {
  override readonly name = 'UnreachableError';
  readonly kind = 'unreachable';
  readonly timedOut: boolean;

  constructor(url: string, { timedOut, cause }: { timedOut: boolean; cause?: unknown }) {
    super(url, timedOut ? `${url} did not answer in time.` : `Nothing answered at ${url}.`, { cause });
    this.timedOut = timedOut;
  }
}

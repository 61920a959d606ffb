import { ClientError } from './client-error.ts';

interface Circumstances {
  timedOut: boolean;
  /** The reply had begun. Default: false. */
  wasCutOff?: boolean;
  cause?: unknown;
}

function describe(url: string, { timedOut, wasCutOff }: Circumstances): string {
  if (wasCutOff) return `${url} stopped in the middle of its reply.`;
  return timedOut ? `${url} did not answer in time.` : `Nothing answered at ${url}.`;
}

/** No whole reply arrived. Browsers do not say whether the port was closed or the host absent. */
export class UnreachableError extends ClientError {
  override readonly name = 'UnreachableError';
  readonly kind = 'unreachable';
  readonly timedOut: boolean;

  constructor(url: string, circumstances: Circumstances) {
    super(url, describe(url, circumstances), { cause: circumstances.cause });
    this.timedOut = circumstances.timedOut;
  }
}

import { ClientError } from './client-error.ts';

/** The app wants its pairing code. */
export class NeedsCodeError extends ClientError {
  override readonly name = 'NeedsCodeError';
  readonly kind = 'needs-code';
  readonly appId: string;
  /** Whether a code was sent and turned down. */
  readonly wrongCode: boolean;

  constructor(url: string, appId: string, wrongCode: boolean) {
    super(url, `The app at ${url} ${wrongCode ? 'did not accept that' : 'needs its'} pairing code.`);
    this.appId = appId;
    this.wrongCode = wrongCode;
  }
}

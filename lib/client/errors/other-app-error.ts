import { ClientError } from './client-error.ts';

/** One of our servers answered, but it belongs to an app other than the one expected. */
export class OtherAppError extends ClientError {
  override readonly name = 'OtherAppError';
  readonly kind = 'other-app';

  constructor(url: string) {
    super(url, `A different app now answers at ${url}.`);
  }
}

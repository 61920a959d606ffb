import { ClientError } from './client-error.ts';

/** Something answered, but not in our protocol. */
export class ForeignServerError extends ClientError {
  override readonly name = 'ForeignServerError';
  readonly kind = 'foreign';

  constructor(url: string, evidence: string) {
    super(url, `The server at ${url} is not Core Data Browser: ${evidence}.`);
  }
}

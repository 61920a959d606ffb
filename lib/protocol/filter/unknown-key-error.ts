import { FilterError } from './tree.ts';

/** A key with a name that the model lacks. */
export class UnknownKeyError extends FilterError {
  constructor(message: string) {
    super('key', message);
  }
}

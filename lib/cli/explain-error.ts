import { NeedsCodeError } from '../client/errors/needs-code-error.ts';
import { UnreachableError } from '../client/errors/unreachable-error.ts';
import { reasonOf } from '../store-file/store-error.ts';
import { CommandError } from './command-error.ts';
import { printable } from './terminal/printable.ts';

function adviceFor(error: unknown): string[] {
  if (error instanceof CommandError) return error.details;
  if (error instanceof NeedsCodeError)
    return ['Give the whole URL that the app printed, or put its code in CDB_TOKEN.'];
  if (error instanceof UnreachableError)
    return ['Check that the app is running, and is not paused or in the background.'];
  return [];
}

/** What went wrong and what to do about it, safe to print. */
export const explainError = (error: unknown) => [reasonOf(error), ...adviceFor(error)].map(printable).join('\n');

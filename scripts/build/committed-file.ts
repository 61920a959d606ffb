import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export interface BuildOptions {
  /** Fail if a built file that is committed differs, instead of writing it. Default: false. */
  checkOnly?: boolean;
}

export function updateCommittedFile(path: string, content: string, { checkOnly = false }: BuildOptions): void {
  if (existsSync(path) && readFileSync(path, 'utf8') === content) return;
  if (checkOnly) throw new Error(`${path} is out of date. Run "npm run build" and commit the result.`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

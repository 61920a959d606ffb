// Some suites take minutes to build or install, and seldom find more until the files that they check change.
import { createHash } from 'node:crypto';
import { existsSync, globSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Inputs {
  /** Globs. */
  include: string[];
  exclude?: string[];
  /** What the tools say of their versions. */
  versions(): string;
}

function fingerprint(root: string, { include, exclude = [], versions }: Inputs): string {
  const hash = createHash('sha256').update(versions());
  for (const name of globSync(include, { cwd: root, exclude }).sort()) {
    const path = join(root, name);
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    const content = readFileSync(path);
    hash.update(`\0${name}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}

/** Call it before the suite runs. */
export function lastPass(root: string, suiteName: string, inputs: Inputs) {
  const folder = join(root, '.output/passed');
  const record = join(folder, suiteName);
  const atStart = fingerprint(root, inputs);
  return {
    stillHolds: existsSync(record) && readFileSync(record, 'utf8') === atStart,
    keep(hasPassed: boolean): void {
      mkdirSync(folder, { recursive: true });
      // After an edit during the run, nobody knows which version passed.
      writeFileSync(record, hasPassed && fingerprint(root, inputs) === atStart ? atStart : '');
    },
  };
}

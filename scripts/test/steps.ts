import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { ROOT } from '../paths.ts';

export interface Failure {
  /** What the failed command printed, without its progress and its passed tests. */
  output: string;
  /** A few lines that name what failed. */
  names: string[];
}

const MOST_NAME_LINES = 20;
const TEST_START = /^Test Case '.*' started/;
const PROGRESS = /^\s*[✓↓] |^\[\d+\/\d+\] |^Test (Suite|Case) '.*' (started|passed)|^\s*Executed .* with 0 failures/;
const COMPLAINT = /\berror( TS\d+)?: |Fatal error|^SUMMARY: |^\S+ (lint\/|format |assist\/)/;

async function outputOf([command = '', ...args]: string[], env: NodeJS.ProcessEnv) {
  const child = spawn(command, args, { cwd: ROOT, stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, ...env } });
  let text = '';
  const add = (more: string) => {
    text += more;
  };
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', add);
  const [status] = await once(child, 'close').catch((error: Error) => [add(`${command}: ${error.message}`)]);
  return { hasPassed: status === 0, text: stripVTControlCharacters(text) };
}

/** `noted` is from the failure reporter. Other tools name their failures only in their output. */
function describeFailure(command: string[], text: string, noted: string): Failure {
  const lines = text.split('\n');
  // A Swift test that traps reports nothing but its start.
  const unfinished = [lines.findLast((line) => line.startsWith('Test Case ')) ?? ''].filter((line) =>
    TEST_START.test(line),
  );
  const complaints = new Set(lines.filter((line) => COMPLAINT.test(line)).map((line) => line.slice(0, 300)));
  const names = noted ? noted.trimEnd().split('\n') : [...unfinished, ...complaints];
  if (names.length === 0) names.push(command.join(' '));
  return {
    output: lines.filter((line) => !PROGRESS.test(line)).join('\n'),
    names: names.length > MOST_NAME_LINES ? [...names.slice(0, MOST_NAME_LINES), 'and more, above'] : names,
  };
}

/** Runs the commands in turn, up to the first that fails, and prints nothing. */
export async function runSteps(
  commands: string[][],
  env: NodeJS.ProcessEnv,
): Promise<{ output: string; failure?: Failure }> {
  const folder = mkdtempSync(join(tmpdir(), 'cdb-failures-'));
  const notes = join(folder, 'failures.txt');
  writeFileSync(notes, '');
  let output = '';
  try {
    for (const command of commands) {
      const { hasPassed, text } = await outputOf(command, {
        ...env,
        CDB_FAILURES_FILE: notes,
        NO_UPDATE_NOTIFIER: '1',
      });
      output += text;
      if (!hasPassed) return { output, failure: describeFailure(command, text, readFileSync(notes, 'utf8')) };
    }
    return { output };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

export const ROW_COUNTS = (process.env.CDB_BENCH_ROWS ?? '1000000').split(',').map(Number);

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
export const median = (values) => percentile(values, 0.5);
export const count = (value) => value.toLocaleString('en-US');
export const ms = (value) => `${value < 100 ? value.toFixed(1) : count(Math.round(value))} ms`;
export const megabytes = (bytes) => `${bytes < 1e8 ? (bytes / 1e6).toFixed(1) : Math.round(bytes / 1e6)} MB`;
export const ratio = (value) => `${Number(value.toPrecision(value < 1 ? 2 : 3))}×`;
export const verdict = (goal, isMet) => `${goal}${isMet ? '' : ', **missed**'}`;

export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return { time: performance.now() - started, result };
}

export function printTable(title, [head, ...rows]) {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}

/** Resident memory of a process and its children, in bytes. Only Linux can give the peak. */
export function memoryOf(pid, { peak = false } = {}) {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' }).trim().split('\n');
  const family = table
    .map((line) => line.trim().split(/\s+/).map(Number))
    .filter(([id, parent]) => id === pid || parent === pid);
  const sizes = family.map(([id, , resident]) => {
    const status = `/proc/${id}/status`;
    return peak && existsSync(status) ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]) : resident;
  });
  return sizes.reduce((sum, kibibytes) => sum + kibibytes * 1024, 0);
}

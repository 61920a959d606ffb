import { formatCount } from '../../table/count-text.ts';
import { isTerminal } from './output.ts';

const INTERVAL_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

export type ReportProgress = (done: number, total: number) => void;

/** Shows a count on standard error while `work` runs, if that is a terminal which the output is not going to. */
export async function withProgress(noun: string, work: (report: ReportProgress) => Promise<void>): Promise<void> {
  if (!process.stderr.isTTY || isTerminal()) return work(() => {});
  let shownAt = performance.now();
  let isShown = false;
  try {
    await work((done, total) => {
      if (performance.now() - shownAt < INTERVAL_MS) return;
      process.stderr.write(`${CLEAR_LINE}${formatCount(done)} of ${formatCount(total)} ${noun}`);
      shownAt = performance.now();
      isShown = true;
    });
  } finally {
    if (isShown) process.stderr.write(CLEAR_LINE);
  }
}

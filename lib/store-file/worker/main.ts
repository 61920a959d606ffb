import type { Hono } from 'hono';
import { answerRelayed } from '../http/relay.ts';
import { reasonOf } from '../store-error.ts';
import type { FromWorker, Progress, ToWorker } from './messages.ts';
import { openFiles } from './open-files.ts';

const PROGRESS_INTERVAL_MS = 50;

let routes: Hono | undefined;
let reported = { step: '', at: 0 };

const send = (message: FromWorker, transfer: Transferable[] = []) => postMessage(message, { transfer });

function report(progress: Progress): void {
  if (progress.step === reported.step && performance.now() - reported.at < PROGRESS_INTERVAL_MS) return;
  reported = { step: progress.step, at: performance.now() };
  send({ progress });
}

addEventListener('message', async ({ data }: MessageEvent<ToWorker>) => {
  try {
    if ('files' in data) {
      routes = await openFiles(data.files, report);
      return send({ opened: true });
    }
    if (!routes) throw new Error('No store is open.');
    const reply = await answerRelayed(routes, data.request);
    send({ reply }, [reply.body.buffer]);
  } catch (error) {
    send({ failure: reasonOf(error) });
  }
});

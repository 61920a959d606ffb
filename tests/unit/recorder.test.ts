import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createRecorder } from '../../lib/state/copies/recorder.ts';
import { TooLargeError } from '../../lib/state/copies/take-copy.ts';
import { noticeFor } from '../../lib/state/live/notices.ts';
import { createTimeline } from '../../lib/state/live/timeline.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const COPY_MS = 100;
const update = (id) => ({ kind: 'update', entity: 'Tag', id });
const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

/** The app's store is the list of the objects that it has changed, so two copies differ by that list's end. */
async function recording() {
  const timeline = createTimeline();
  const listeners = new Set<(event) => void>();
  const app = { changed: [], copies: [], failure: undefined };
  const recorder = createRecorder({
    timeline,
    onStarted() {},
    onRecorded() {},
    listen: (listener) => listeners.add(listener) && (() => listeners.delete(listener)),
    async takeCopy() {
      if (app.failure) throw app.failure;
      const files = [...app.changed];
      app.copies.push(performance.now());
      await new Promise((resolve) => setTimeout(resolve, COPY_MS));
      return { files, takenAt: new Date() };
    },
    async startComparison(before, after) {
      const changes = after.slice(before.length).map(update);
      return { total: changes.length, model: [], warnings: [], list: async () => ({ changes }), stop() {} };
    },
  });

  function tell(event) {
    if (event.type === 'changes') timeline.record(event);
    if (event.type === 'stale') timeline.note(noticeFor(event.reason), event);
    for (const listener of listeners) listener(event);
  }

  function save(id, event) {
    app.changed.push(id);
    if (event) tell(event);
  }

  function entries() {
    timeline.publish();
    return timeline.entries.value;
  }

  save('earlier', { type: 'stale', reason: 'batch' });
  void recorder.start();
  await pass(2000);
  return {
    app,
    recorder,
    tell,
    save,
    entries,
    listed: (id) => save(id, { type: 'changes', saved: true, changes: [update(id)] }),
    unlisted: (id, stack?) => save(id, { type: 'stale', reason: stack ? 'save' : 'batch', stack }),
    summary: () => entries().map(({ kind, changes }) => `${kind} ${changes.map(({ id }) => id)}`.trim()),
  };
}

test('what was recorded replaces its notices, but not one from before the start', async () => {
  const { unlisted, summary, entries, tell } = await recording();
  unlisted('a');
  unlisted('b', 'stack-1');
  tell({ type: 'stale', reason: 'remote' });
  expect(summary()).toEqual(['notice', 'notice', 'notice']);
  await pass(2000);
  expect(summary()).toEqual(['recorded a,b', 'notice']);
  expect(entries()[0].heard).toMatchObject([{ stack: 'stack-1' }]);
  expect(entries()[1].repeats).toBe(1);
});

test('an app that never stops saving is left idle nine tenths of the time, and nothing is missed', async () => {
  const { app, unlisted, entries } = await recording();
  const ids = Array.from({ length: 500 }, (_, at) => `p${at}`);
  for (const id of ids) {
    unlisted(id);
    await pass(20);
  }
  await pass(3000);
  const gaps = app.copies.slice(1).map((start, at) => start - app.copies[at]);
  expect(Math.min(...gaps)).toBe(10 * COPY_MS);
  const recorded = entries()
    .toReversed()
    .flatMap(({ changes }) => changes.map(({ id }) => id));
  expect(recorded).toEqual(ids);
  expect(entries().filter(({ kind }) => kind === 'notice')).toHaveLength(1);
});

test('a save that the agent listed is not listed again, and a quiet app is not copied', async () => {
  const { app, listed, unlisted, summary } = await recording();
  listed('a');
  await pass(60_000);
  expect(app.copies).toHaveLength(2);
  unlisted('b');
  await pass(2000);
  expect(summary()).toEqual(['recorded b', 'saved a', 'notice']);
});

test('a change that nobody announced shows with the next save, and says that it may repeat that', async () => {
  const { save, listed, entries, summary } = await recording();
  save('silent', undefined);
  listed('a');
  await pass(2000);
  expect(summary()).toEqual(['recorded silent,a', 'saved a', 'notice']);
  expect(entries()[0].remarks).toEqual([expect.stringContaining('may repeat')]);
});

test('a save that is announced only after the copy that holds it keeps its stack', async () => {
  const { save, unlisted, tell, entries, summary } = await recording();
  unlisted('a');
  save('b', undefined);
  await pass(50);
  tell({ type: 'stale', reason: 'save', stack: 'stack-b' });
  await pass(3000);
  expect(summary()).toEqual(['recorded a,b', 'notice']);
  expect(entries()[0].heard).toMatchObject([{ stack: 'stack-b' }]);
});

test('a failed copy is made up for when the app is back', async () => {
  const { app, recorder, unlisted, tell, summary } = await recording();
  app.failure = new Error('Gone');
  unlisted('a');
  await pass(2000);
  expect([recorder.state.value, recorder.error.value.message]).toEqual(['on', 'Gone']);
  app.failure = undefined;
  tell({ type: 'hello' });
  await pass(2000);
  expect([summary(), recorder.error.value]).toEqual([['recorded a', 'notice'], undefined]);
});

test('a store that outgrows the limit ends the recording, and says so', async () => {
  const { app, recorder, unlisted } = await recording();
  app.failure = new TooLargeError('Too large');
  unlisted('a');
  await pass(2000);
  expect([recorder.state.value, recorder.error.value.message]).toEqual(['off', 'Too large']);
});

test('stopping in the middle of a copy records nothing more', async () => {
  const { app, recorder, unlisted, summary } = await recording();
  unlisted('a');
  await pass(50);
  recorder.stop();
  unlisted('b');
  await pass(5000);
  expect([app.copies.length, recorder.error.value]).toEqual([2, undefined]);
  expect(summary().join()).not.toContain('recorded');
});

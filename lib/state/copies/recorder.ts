import { computed, type ReadonlySignal, signal } from '@preact/signals';
import type { ServerEvent } from '../../protocol/changes.ts';
import type { StartComparison } from '../../store-file/worker/start.ts';
import { isUnlistedSave, NOTICES_OF_UNLISTED_SAVES } from '../live/notices.ts';
import type { Timeline } from '../live/timeline.ts';
import { asError } from '../resource.ts';
import { delay } from '../waiting.ts';
import { createHeardSaves, type HeardSaves } from './heard-saves.ts';
import type { HeldCopy } from './held-copy.ts';
import { type TakeOptions, TooLargeError } from './take-copy.ts';

const LIMIT = { bytes: 250_000_000, advice: 'Use the Compare view instead, which copies only when you ask.' };
/** After each copy the app is left alone for this many times as long as the copy took. */
const REST_FACTOR = 9;
/** Lets one save's several notifications share a copy. */
const GATHER_MS = 30;

export interface RecorderInput {
  takeCopy(options: TakeOptions): Promise<HeldCopy>;
  startComparison: StartComparison;
  timeline: Pick<Timeline, 'explain' | 'noticeKeys'>;
  /** Gives a function that ends the listening. */
  listen(listener: (event: ServerEvent) => void): () => void;
  onStarted(first: HeldCopy): void;
  /** The timeline has something new to show. */
  onRecorded(): void;
}

/** Finds the values of changes that the server cannot list, by comparing one copy of the store with the next. */
export interface Recorder {
  state: ReadonlySignal<'off' | 'starting' | 'on'>;
  /** Why it stopped by itself, or why its last copy failed. */
  error: ReadonlySignal<Error | undefined>;
  start(): Promise<void>;
  stop(): void;
}

export function createRecorder(input: RecorderInput): Recorder {
  const { timeline } = input;
  const state = signal<'off' | 'starting' | 'on'>('off');
  const error = signal<Error | undefined>(undefined);
  let running: AbortController | undefined;
  /** It outlives a stop, so that starting again does not cut the app's rest short. */
  let restUntil = 0;

  function stop(): void {
    running?.abort();
    state.value = 'off';
    error.value = undefined;
  }

  async function pacedCopy(signal: AbortSignal, onBegin: () => void): Promise<HeldCopy> {
    await delay(Math.max(GATHER_MS, restUntil - performance.now()));
    signal.throwIfAborted();
    onBegin();
    const started = performance.now();
    try {
      return await input.takeCopy({ signal, limit: LIMIT });
    } finally {
      restUntil = performance.now() + REST_FACTOR * (performance.now() - started);
    }
  }

  async function record(signal: AbortSignal): Promise<void> {
    let isDue = false;
    let wake = () => {};
    /** One for each copy that is yet to be compared with the next. A save during a copy may be in it or not. */
    let windows: HeardSaves[] = [];
    let notices: string[] = [];
    const stopListening = input.listen((event) => {
      const isListed = event.type === 'changes' && event.saved;
      if (!isListed && !isUnlistedSave(event)) return;
      for (const window of windows) window.hear(isListed ? event : undefined);
      isDue = true;
      wake();
    });
    signal.addEventListener('abort', stopListening);
    signal.addEventListener('abort', () => wake());

    function begin(): void {
      isDue = false;
      notices = timeline.noticeKeys(NOTICES_OF_UNLISTED_SAVES);
      windows = [...windows.slice(0, 1), createHeardSaves()];
    }

    let earlier = await pacedCopy(signal, begin);
    signal.throwIfAborted();
    /** Those from before the first copy stay, since no comparison covers them. */
    const uncovered = new Set(notices);
    state.value = 'on';
    input.onStarted(earlier);

    async function compareWithNext(): Promise<void> {
      const later = await pacedCopy(signal, begin);
      const comparison = await input.startComparison(earlier.files, later.files, { signal });
      const list = await comparison.list().finally(comparison.stop);
      signal.throwIfAborted();
      const entry = windows.shift()?.entryFor(list, comparison, later.takenAt);
      earlier = later;
      timeline.explain(
        notices.filter((key) => !uncovered.has(key)),
        entry,
      );
      input.onRecorded();
    }

    while (!signal.aborted) {
      if (!isDue) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      try {
        await compareWithNext();
        error.value = undefined;
      } catch (failure) {
        if (signal.aborted || failure instanceof TooLargeError) throw failure;
        // The earlier copy is kept, so the next change or reconnection brings what this one would have.
        error.value = asError(failure);
      }
    }
  }

  return {
    state: computed(() => state.value),
    error: computed(() => error.value),
    stop,

    async start() {
      stop();
      const aborter = new AbortController();
      running = aborter;
      state.value = 'starting';
      await record(aborter.signal).catch((failure: unknown) => {
        if (aborter.signal.aborted) return;
        stop();
        error.value = asError(failure);
      });
    },
  };
}

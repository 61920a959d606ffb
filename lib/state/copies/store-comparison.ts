import { batch, computed, type ReadonlySignal, signal } from '@preact/signals';
import { fileNameOf } from '../../store-file/inputs/file-name.ts';
import type { Progress } from '../../store-file/worker/messages.ts';
import type { Comparison } from '../../store-file/worker/start.ts';
import { isUnlistedSave } from '../live/notices.ts';
import type { ListFiles } from '../opening.ts';
import { createResource } from '../resource.ts';
import type { Workspace } from '../workspace.ts';
import { browseMark } from './browse-mark.ts';
import { createDiffPages, type DiffPages } from './diff-pages.ts';
import type { FileTools } from './file-tools.ts';
import { type HeldCopy, sizeOf } from './held-copy.ts';
import { createMarks, type Mark, type Marks } from './marks.ts';
import { takeCopy } from './take-copy.ts';

/** A mark's id, or the store on show as it is when the comparison runs. */
export type Side = number | 'now';

export interface Sides {
  before: Side;
  after: Side;
}

export interface Result {
  comparison: Comparison;
  pages: DiffPages;
  /** Of the two copies, and of the comparison. */
  warnings: string[];
  /** When the copy of now was taken, if that is one of the sides. */
  nowAt: Date | undefined;
}

/** What the Compare view does. One piece of work runs at a time, and a new one replaces it. */
export interface StoreComparison {
  marks: Marks;
  sides: ReadonlySignal<Sides>;
  result: ReadonlySignal<Result | undefined>;
  /** The store has changed since the result's copy of now. */
  isOutdated: ReadonlySignal<boolean>;
  progress: ReadonlySignal<Progress | undefined>;
  error: ReadonlySignal<Error | undefined>;
  markNow(): Promise<unknown>;
  /** Default: the same sides again. */
  compare(sides?: Sides): Promise<unknown>;
  compareWithFiles(listFiles: ListFiles): Promise<unknown>;
  /** What the filter leaves, as JSON. */
  export(deliver: (json: Blob) => unknown): Promise<unknown>;
  browse(mark: Mark): Promise<unknown>;
  remove(mark: Mark): void;
  cancel(): void;
}

function createStoreComparison(workspace: Workspace, tools: FileTools, marks: Marks): StoreComparison {
  const job = createResource<void>();
  const progress = signal<Progress>({ step: '' });
  const usualSides = (): Sides => ({ before: marks.all.peek().at(-1)?.id ?? 'now', after: 'now' });
  const sides = signal(usualSides());
  const result = signal<Result | undefined>(undefined);
  const hasChanged = signal(false);

  const report = (now: Progress) => {
    progress.value = now;
  };

  function run(step: string, work: (signal: AbortSignal) => Promise<void>): Promise<unknown> {
    job.clear();
    report({ step });
    return job.load(work);
  }

  function choose(next: Sides): void {
    result.peek()?.comparison.stop();
    batch(() => {
      result.value = undefined;
      sides.value = next;
    });
  }

  function copyNow(signal: AbortSignal): Promise<HeldCopy> {
    const step = 'Copying the store';
    report({ step });
    return takeCopy(workspace, { signal, onProgress: (fraction) => report({ step, fraction }) });
  }

  async function compare(next: Sides, signal: AbortSignal): Promise<void> {
    // What was found stays up while the same sides are compared again, in case that fails.
    if (next !== sides.peek()) choose(next);
    if (next.before === next.after) return;
    hasChanged.value = false;
    const copyOf = async (side: Side) => marks.all.peek().find(({ id }) => id === side) ?? copyNow(signal);
    const before = await copyOf(next.before);
    const after = await copyOf(next.after);
    const comparison = await tools.startComparison(before.files, after.files, { signal, onProgress: report });
    const warnings = [...new Set([...before.warnings, ...after.warnings, ...comparison.warnings])];
    const now = [before, after][[next.before, next.after].indexOf('now')];
    const pages = createDiffPages(comparison, result.peek()?.pages.filter.peek());
    result.peek()?.comparison.stop();
    result.value = { comparison, pages, warnings, nowAt: now?.takenAt };
  }

  const isSide = (id: number) => Object.values(sides.peek()).includes(id);

  function forget(id: number): void {
    marks.remove(id);
    if (isSide(id)) choose(usualSides());
  }

  function originOfNow(): string {
    const { device, health } = workspace.session();
    const { contexts, ctx } = workspace.catalog;
    return [(device ?? health.app)?.name, contexts.peek().length > 1 && ctx.peek()].filter(Boolean).join(' · ');
  }

  workspace.live.listen((event) => {
    if (event.type === 'changes' ? event.saved : isUnlistedSave(event)) hasChanged.value = true;
  });
  workspace.onLeavingContext(() => {
    job.clear();
    choose(sides.peek());
  });

  return {
    marks,
    sides: computed(() => sides.value),
    result: computed(() => result.value),
    isOutdated: computed(() => result.value?.nowAt !== undefined && hasChanged.value),
    progress: computed(() => (job.loading.value ? progress.value : undefined)),
    error: job.error,
    cancel: job.clear,
    compare: (next = sides.peek()) => run('Comparing', (signal) => compare(next, signal)),
    browse: (mark) => run(`Opening ${mark.name}`, (signal) => browseMark(tools, mark, signal)),

    export: (deliver) =>
      run('Exporting', async (signal) => {
        const found = result.peek();
        const json = await found?.comparison.json(found.pages.filter.peek(), (now) => signal.aborted || report(now));
        if (json && !signal.aborted) deliver(json);
      }),

    markNow: () =>
      run('Marking', async (signal) => {
        const origin = originOfNow();
        const copy = await copyNow(signal);
        signal.throwIfAborted();
        choose({ before: marks.add(copy, { origin }).id, after: 'now' });
      }),

    compareWithFiles: (listFiles) =>
      run('Listing files', async (signal) => {
        const files = await listFiles(signal);
        const [first] = files.map(({ path }) => path.replace(/\/.*/s, '')).sort();
        const copy = { files, size: sizeOf(files), warnings: [], takenAt: new Date() };
        const { id } = marks.add(copy, { name: fileNameOf(first ?? 'File') });
        const { before } = sides.peek();
        try {
          await compare(before === 'now' ? { before: id, after: 'now' } : { before, after: id }, signal);
        } catch (error) {
          // It is most likely no store, and is easily dropped again.
          if (!signal.aborted) forget(id);
          throw error;
        }
      }),

    remove({ id }) {
      if (isSide(id)) job.clear();
      forget(id);
    },
  };
}

const marks = createMarks();
const byWorkspace = new WeakMap<Workspace, StoreComparison>();

/** Made on first use, so that the panel starts without its code. All of a panel's workspaces share their marks. */
export function storeComparisonOf(workspace: Workspace, tools: FileTools): StoreComparison {
  const comparison = byWorkspace.get(workspace) ?? createStoreComparison(workspace, tools, marks);
  byWorkspace.set(workspace, comparison);
  return comparison;
}

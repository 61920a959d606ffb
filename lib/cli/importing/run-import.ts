import { createHash } from 'node:crypto';
import { createReadStream, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { findSavedId } from '../../client/saved-id.ts';
import { CommandError, UsageError } from '../../hosts/node/command-error.ts';
import { keepHeapTight } from '../../hosts/node/memory.ts';
import { type ImportChanges, resultForFile } from '../../import/changes.ts';
import { ImportError } from '../../import/import-error.ts';
import { checkFile, sizeProblems } from '../../import/limits.ts';
import { relationshipsOf } from '../../import/owners.ts';
import { planImport } from '../../import/plan.ts';
import { type PreparedImport, prepareImport } from '../../import/prepare.ts';
import { describeProblem, placeProblems } from '../../import/problems.ts';
import { readTable } from '../../import/read-table.ts';
import type { AppReader } from '../../import/stored.ts';
import { type Batch, type BatchResult, boundTo } from '../../protocol/batch.ts';
import { stringifyJson } from '../../protocol/json.ts';
import { findEntity, readModel } from '../../sources/names.ts';
import { withStatus } from '../../sources/progress.ts';
import { reasonOf } from '../../store/store-error.ts';
import type { ImportArguments } from '../commands/import.ts';
import { finishBeforeStopping } from '../stopping.ts';
import { remark, writeJson, writeLines } from '../terminal/output.ts';
import { type Destination, openDestination, savingNotes } from './destination.ts';
import { planOptionsOf, readOptionsOf } from './options.ts';
import {
  changeLines,
  firstOf,
  type ImportReport,
  jsonOf,
  obstaclesIn,
  offersFor,
  outcomeLines,
  previewLines,
  readingLines,
  staleProblems,
  unnamedLines,
} from './report.ts';
import { createUndoFile } from './undo-file.ts';

interface FileToImport {
  name: string;
  bytes: Uint8Array;
}

/** `-` is standard input. A pipe has no size, so it is given up once it passes the limit. @throws ImportError */
async function readInputFile(path: string): Promise<FileToImport> {
  const name = path === '-' ? 'The input' : basename(path);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    if (path !== '-') checkFile(name, statSync(path).size);
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      size += chunk.length;
      checkFile(name, size);
      chunks.push(chunk);
    }
  } catch (error) {
    if (error instanceof ImportError) throw error;
    throw new CommandError(`Cannot read ${path}: ${reasonOf(error)}`);
  }
  return { name, bytes: Buffer.concat(chunks) };
}

// A dry run leaves digests of what it showed, so that the same import afterwards saves just that, or nothing.

const LIFETIME_MS = 24 * 60 * 60 * 1000;
const WHOLE_BATCH = -1;

const digestOf = (content: string | Uint8Array) => createHash('sha256').update(content).digest('hex').slice(0, 16);

/** An entry for each row, with its position in the file, and one for the rest of the batch. */
function entriesOf({ rows, ...rest }: Batch, positions: number[]): string[] {
  const entry = (position: number | undefined, part: unknown) => `${position} ${digestOf(stringifyJson(part))}`;
  return [...rows.map((row, at) => entry(positions[at], row)), entry(WHOLE_BATCH, rest)];
}

function readEntries(path: string): Set<string> | undefined {
  try {
    const { mtimeMs, uid } = statSync(path);
    const counts = Date.now() - mtimeMs < LIFETIME_MS && uid === process.getuid?.();
    return counts ? new Set(readFileSync(path, 'utf8').split('\n')) : undefined;
  } catch {
    return undefined;
  }
}

type LastDryRun = ReturnType<typeof lastDryRunOf>;

/** Of the same bytes into the same app, with the same options for reading and matching them. */
function lastDryRunOf(args: ImportArguments, location: string, bytes: Uint8Array) {
  const { source, app, device, set, relaunch, file, dryRun, json, saveUndo, noUndo, ...bearing } = args;
  const options = Object.entries(bearing).filter(([, value]) => value !== undefined);
  const name = digestOf(stringifyJson([location, digestOf(bytes), options.sort(([a], [b]) => (a < b ? -1 : 1))]));
  const path = join(tmpdir(), `coredata-dry-run-${name}`);
  const shown = dryRun ? undefined : readEntries(path);
  const forget = () => rmSync(path, { force: true });
  return {
    exists: shown !== undefined,
    /** The positions of the records that would be saved otherwise than was shown. Undefined if all is as it was. */
    differences(batch: Batch, positions: number[]): number[] | undefined {
      if (!shown) return undefined;
      const now = new Set(entriesOf(batch, positions));
      const odd = [...now, ...shown].filter((entry) => now.has(entry) !== shown.has(entry));
      const rows = [...new Set(odd.map((entry) => Number.parseInt(entry, 10)))].filter((row) => row > WHOLE_BATCH);
      return odd.length > 0 ? rows.sort((a, b) => a - b) : undefined;
    },
    keep(batch: Batch, positions: number[]): void {
      try {
        forget();
        writeFileSync(path, entriesOf(batch, positions).join('\n'), { flag: 'wx', mode: 0o600 });
      } catch (error) {
        remark(`Warning: the import will not be held to this dry run. Cannot write ${path}: ${reasonOf(error)}`);
      }
    },
    forget: () => shown && forget(),
  };
}

const STILL_WAITING =
  'The import has been sent already. Waiting for its reply, to save the undo. Press Ctrl+C again to leave without it.';
const LARGE_FILE_BYTES = 2_000_000;
const MANY_CELLS = 150_000;
const IN_PARTS = 'Import it in parts, or add --no-undo.';

type Outcome = Pick<ImportReport, 'result' | 'problems' | 'undoFile'>;

interface Job {
  args: ImportArguments;
  destination: Destination;
  plan: PreparedImport;
  lastDryRun: LastDryRun;
  /** It sets a to-many with no inverse, so only the app can tell whose members it takes. */
  mayUnlink: boolean;
}

async function prepare(args: ImportArguments): Promise<Job> {
  if (args.noUndo && args.saveUndo) throw new UsageError('--no-undo and --save-undo do not go together.');
  const readOptions = readOptionsOf(args);
  const { bytes, name } = await readInputFile(args.file);
  if (bytes.length > LARGE_FILE_BYTES) keepHeapTight();
  const destination = await openDestination(args, args.ctx);
  const { target } = destination;
  const { client, ctx } = target;
  const model = await readModel(target);
  const entity = await findEntity(target, model, args.entity);
  const table = readTable(bytes, name, { ...readOptions, entity });
  if (table.columns.length * table.lines.length > MANY_CELLS) keepHeapTight();
  const options = planOptionsOf(args, table, entity, model);
  const app: AppReader = {
    records: (kind, query) => client.records(kind, { ...query, ctx }),
    related: (id, relationship, range) => client.related(id, relationship, { ...range, ctx }),
    values: (kind, key, range) => client.values(kind, key, { ...range, ctx }),
    savedId: (kind) => findSavedId(client, kind, { ctx }),
    dryRun: (batch) => destination.send(batch, true),
  };
  const plan = await withStatus('Comparing with the stored records…', () =>
    prepareImport((each) => ({ ...planImport(table, each), detected: table.detected }), options, app),
  );
  const isSet = (link: string) => plan.comparison?.batch.rows.some(({ links }) => links?.[link]?.length);
  const mayUnlink = relationshipsOf(options).some((each) => each.toMany && !each.inverse && isSet(each.name));
  return { args, destination, plan, lastDryRun: lastDryRunOf(args, destination.location, bytes), mayUnlink };
}

function outcomeOf(reply: BatchResult, plan: PreparedImport, comparison: ImportChanges): Outcome {
  const result = resultForFile(reply, comparison);
  const problems = result.problems.map((problem) =>
    problem.code === 'no_undo'
      ? { ...problem, message: `${problem.message.replace(/\.$/, '')}. ${IN_PARTS}` }
      : problem,
  );
  return { result, problems: placeProblems(plan, problems) };
}

async function save(
  { args, destination, plan, lastDryRun }: Job,
  comparison: ImportChanges,
  batch: Batch,
): Promise<Outcome> {
  const file = args.noUndo ? undefined : createUndoFile(args.saveUndo);
  const reply = await withStatus('Saving…', () => destination.send(batch));
  const undo = reply.created + reply.updated > 0 ? reply.undo : undefined;
  const failure = undo && file?.save({ ctx: args.ctx, undo });
  // The disk has filled since the file was made. The undo is still at hand, though only now.
  if (undo && failure && (await destination.send(undo)).ok)
    return { problems: [{ message: `${failure} So the import was taken back. Free some space, or add --no-undo.` }] };
  if (failure) remark(`Warning: ${failure}`);
  for (const note of savingNotes(reply)) remark(note);
  if (reply.ok) lastDryRun.forget();
  return { ...outcomeOf(reply, plan, comparison), undoFile: undo && !failure ? file?.path : undefined };
}

const expectsBlob = ({ rows }: Batch) =>
  rows.some(
    (row) =>
      'expect' in row && Object.values(row.expect ?? {}).some((held) => typeof held === 'object' && held !== null),
  );

async function carryOut(job: Job): Promise<Outcome> {
  const { args, destination, plan, lastDryRun } = job;
  const { comparison } = plan;
  if (!comparison) return { problems: obstaclesIn(plan) };
  let batch: Batch = comparison.batch;
  const hasEarlierValues = batch.relationships || batch.rows.some((row) => 'update' in row);
  if (hasEarlierValues && sizeProblems(batch).length > 0) {
    if (!args.noUndo)
      return { problems: [{ message: `The earlier values are too large to check and undo. ${IN_PARTS}` }] };
    batch = { rows: batch.rows.map((row) => ({ ...row, expect: undefined, expectLinks: undefined })) };
    plan.notes.push('The earlier values are too large to send, so the app does not check them as it saves.');
  }
  const needsUndo = !args.noUndo;
  // Only a dry run gives the digests of blobs and of effects.
  if (args.dryRun || lastDryRun.exists || job.mayUnlink || expectsBlob(batch)) {
    const tried = await withStatus('Trying it…', () => destination.send({ ...batch, needsUndo }, true));
    if (tried.ok) batch = boundTo(batch, tried);
    if (tried.ok && args.dryRun) lastDryRun.keep(batch, comparison.positions);
    if (!tried.ok || args.dryRun) return outcomeOf(tried, plan, comparison);
    const stale = lastDryRun.differences(batch, comparison.positions);
    if (stale) return { problems: staleProblems(plan, stale) };
  }
  return finishBeforeStopping(
    () => save(job, comparison, { ...batch, needsUndo }),
    () => remark(STILL_WAITING),
  );
}

export async function runImport(args: ImportArguments): Promise<void> {
  const job = await prepare(args).catch((error: unknown) => {
    if (!(error instanceof ImportError)) throw error;
    throw new CommandError(error.message, 1, error.question ? offersFor(error.question) : []);
  });
  const { plan, destination } = job;
  const report = { plan, args, ...(await carryOut(job)) };
  const { result, problems, undoFile } = report;
  if (args.json) await writeJson(jsonOf(report));
  else for (const line of readingLines(report)) remark(line);
  if (!result?.ok)
    throw new CommandError('Nothing was imported.', 1, firstOf(problems.map(describeProblem), result?.problemCount));
  if (args.json) return;
  if (!result.dryRun) for (const line of firstOf(unnamedLines(report))) remark(line);
  const preview = result.dryRun ? [...previewLines(plan, result), ...changeLines(report)] : [];
  await writeLines([...preview, ...outcomeLines(result, destination.words, undoFile)]);
}

import { columnNotes } from '../../import/column-notes.ts';
import { ID_FIELD, propertyOf } from '../../import/fields.ts';
import { UNKNOWN_STORE } from '../../import/ids.ts';
import type { FileQuestion } from '../../import/import-error.ts';
import type { ImportPlan, Question } from '../../import/plan-types.ts';
import type { PreparedImport } from '../../import/prepare.ts';
import type { ImportProblem } from '../../import/table.ts';
import { foldName } from '../../import/values/cell.ts';
import type { BatchResult, BatchTarget } from '../../protocol/batch.ts';
import { objectName } from '../../sources/names.ts';
import { quote } from '../../values/conventions.ts';
import { formatCount, formatQuantity } from '../../values/table/count-text.ts';
import type { ImportArguments } from '../commands/import.ts';
import { outputWidth } from '../terminal/output.ts';
import { layOutTable, type PrintedColumn } from '../terminal/table.ts';
import { NIL, valueText } from '../terminal/value-text.ts';

const PREVIEW_LENGTH = 200;
const MAX_PRINTED_PROBLEMS = 20;

/** How an import went. It has no `result` if the file stopped it before the app was asked. */
export interface ImportReport {
  args: ImportArguments;
  plan: PreparedImport;
  result?: BatchResult | undefined;
  problems: ImportProblem[];
  undoFile?: string | undefined;
}

export function firstOf(lines: string[], count = lines.length): string[] {
  const shown = lines.slice(0, MAX_PRINTED_PROBLEMS);
  return count > shown.length ? [...shown, `And ${formatCount(count - shown.length)} more.`] : shown;
}

function problemOf({ line, column, text, option, choices }: Question): ImportProblem {
  const offers = choices.map(({ value, reading }) => `${option} ${value} for ${reading}`);
  return { line, column, message: `${quote(text)} is ambiguous. Add ${offers.join(', or ')}.` };
}

/** What stops a file before the app tries it, each with the option that mends it. */
export function obstaclesIn(plan: PreparedImport): ImportProblem[] {
  const { questions, problems, ownedQuestion, rawValueDoubts = [], lines } = plan;
  const offers = ownedQuestion?.choices.map(({ value, reading }) => `--owned ${value} if ${reading}`).join(', or ');
  const advised = (problem: ImportProblem) =>
    problem.message.startsWith(UNKNOWN_STORE)
      ? { ...problem, message: `${problem.message} Add --same-store if the ids are from this one.` }
      : problem;
  return [
    ...questions.map(problemOf),
    ...problems.map(advised),
    ...(ownedQuestion ? [{ line: ownedQuestion.line, message: `${ownedQuestion.message} Add ${offers}.` }] : []),
    ...rawValueDoubts.map(({ row, message }) => ({
      line: lines[row],
      message: `${message} Add --new-cases if each is a case.`,
    })),
  ];
}

/** `rows` are the positions of the records that the last dry run showed otherwise. */
export function staleProblems(plan: PreparedImport, rows: number[]): ImportProblem[] {
  const message =
    'The app has changed since the dry run of this file. Run --dry-run again to see what it would do now.';
  const byLine = new Map<number | undefined, string[]>();
  for (const change of changesIn(plan))
    byLine.set(change.line, [...(byLine.get(change.line) ?? []), changeText(change)]);
  const records = rows.map((row) => {
    const [line, changes] = [plan.lines[row], byLine.get(plan.lines[row])];
    return {
      line,
      row: row + 1,
      message: changes ? `Now ${changes.join('; ')}` : 'Its record is no longer as it was.',
    };
  });
  return [{ message }, ...records];
}

const MAX_OFFERS = 5;

/** The options that answer it, each with what it would give. */
export function offersFor({ option, choices }: FileQuestion): string[] {
  const spelled = (value: string) => {
    if (option !== 'headerLine') return `--${option} ${value}`;
    return value === '0' ? '--no-header' : `--header-line ${value}`;
  };
  const offers = choices
    .slice(0, MAX_OFFERS)
    .map(({ value, label, reading }) => `Add ${spelled(value)} for ${label}: ${reading}`);
  const others = choices.slice(MAX_OFFERS).map(({ value }) => value);
  return others.length > 0 ? [...offers, `--${option} also takes ${others.join(', ')}.`] : offers;
}

/** The file's own notes, and those that several columns share once. */
function notesOf({ args, plan, result }: ImportReport): string[] {
  const isUnasked = args.key === undefined && !args.create && !args.sameStore;
  return [
    ...(isUnasked && plan.key === ID_FIELD && plan.comparison
      ? ['Records are updated by their ids. For new records instead, add --create.']
      : []),
    ...plan.notes,
    ...(isUnasked && plan.lacksStore ? ['If the ids are from this store, --same-store updates their records.'] : []),
    ...columnNotes(plan.columns),
    ...(result?.undoCaveat ? [result.undoCaveat] : []),
  ];
}

/** Each field of a stored record that changes. A link is given by its members' names. */
const changesIn = ({ comparison }: PreparedImport) =>
  (comparison?.changes ?? []).flatMap(({ row, line, cells }) =>
    cells.map((cell) => ({
      line,
      id: row.id,
      field: cell.name,
      before: cell.attribute ? cell.before : (cell.before?.summary ?? null),
      after: cell.attribute ? cell.after : (cell.after?.summary ?? null),
    })),
  );

const valueStart = (text: string) => (text.length > PREVIEW_LENGTH ? `${text.slice(0, PREVIEW_LENGTH)}…` : text);

const changeText = ({ id, field, before, after }: ReturnType<typeof changesIn>[number]) =>
  `${objectName(id)}, ${field}: ${valueStart(valueText(before))} → ${valueStart(valueText(after))}`;

export function jsonOf(report: ImportReport) {
  const { plan, result, problems, undoFile } = report;
  const { dryRun = false } = report.args;
  const done = result?.ok ? result : undefined;
  const rows = () =>
    plan.rows.map(({ attrs, links }, at) => ({ line: plan.lines[at], ...done?.rows[at], attrs, links }));
  return {
    created: done?.created ?? 0,
    updated: done?.updated ?? 0,
    unchanged: done?.unchanged ?? 0,
    problems,
    dryRun,
    file: plan.detected,
    key: plan.key,
    columns: plan.columns.flatMap(({ title, field }) => (field ? [{ column: title, field: field.key }] : [])),
    ignored: plan.columns.flatMap(({ title, ignored }) => (ignored ? [{ column: title, reason: ignored }] : [])),
    notes: notesOf(report),
    undoFile,
    snapshot: result?.snapshot,
    heldMs: result?.heldMs,
    longestHoldMs: result?.longestHoldMs,
    rows: dryRun && done ? rows() : undefined,
    changes: dryRun && done ? changesIn(plan) : undefined,
    unlinked: done?.effects?.unlinked,
  };
}

const PREVIEW_ROWS = 10;
const ACTIONS = { created: 'create', updated: 'update', unchanged: 'same', skipped: 'skip', deleted: 'delete' };

/** What a person should know of how the file was read. */
export function readingLines(report: ImportReport): string[] {
  const columns = report.plan.columns.flatMap(({ title, field, ignored }, at) => {
    const name = title || `#${at + 1}`;
    if (!field) return [`Ignored ${name}: ${ignored}`];
    const isEvident = field.key.startsWith('@') || foldName(title) === foldName(field.key);
    return isEvident ? [] : [`${name} fills ${field.key}.`];
  });
  return [...columns, ...notesOf(report)];
}

function targetText(target: BatchTarget, { lines }: ImportPlan): string {
  if (typeof target === 'string') return objectName(target);
  return 'ref' in target ? `line ${lines[Number(target.ref)]}` : valueText(target.value);
}

/** The first records, as they would be stored. */
export function previewLines(plan: ImportPlan, result: BatchResult): string[] {
  const rows = plan.rows.slice(0, PREVIEW_ROWS);
  if (rows.length === 0) return [];
  const texts = rows.map(
    ({ attrs = {}, links = {} }) =>
      new Map([
        ...Object.entries(attrs).map(([key, value]) => [key, valueText(value)] as const),
        ...Object.entries(links).map(
          ([name, targets]) => [name, targets.map((each) => targetText(each, plan)).join(', ') || NIL] as const,
        ),
      ]),
  );
  const place = (key: string) =>
    plan.columns.findIndex(({ field }) => propertyOf(field?.key ?? '') === propertyOf(key));
  const keys = [...new Set(texts.flatMap((each) => [...each.keys()]))].sort((a, b) => place(a) - place(b));
  const columns: PrintedColumn[] = [
    { title: 'Line', cells: rows.map((_, at) => String(plan.lines[at])), alignsRight: true },
    { title: '', cells: rows.map((_, at) => ACTIONS[result.rows[at]?.outcome ?? 'unchanged']) },
    ...keys.map((key) => {
      const cells = texts.map((each) => each.get(key) ?? '');
      // Numbers, dates and UUIDs are shorter, and read as others once cut.
      const canBeCut = cells.some((cell) => cell.length > 40);
      return { title: key, cells: cells.map(valueStart), canBeCut };
    }),
  ];
  const { lines, leftOut } = layOutTable(columns, outputWidth());
  const isPartial = leftOut.length > 0 || plan.rows.length > rows.length;
  return [...lines, ...(isPartial ? ['--json lists every value.'] : []), ''];
}

function unlinkedLines({ result }: ImportReport): string[] {
  const { unlinked = [], unlinkedCount = 0 } = result?.effects ?? {};
  const lines = unlinked.map(
    ({ id, relationship, count }) => `${objectName(id)}, ${relationship}: loses ${formatQuantity(count, 'member')}`,
  );
  const rest = unlinkedCount - unlinked.length;
  return rest > 0 ? [...lines, `And ${formatCount(rest)} more lose members.`] : lines;
}

const changeLine = (change: Parameters<typeof changeText>[0]) => `Line ${change.line}, ${changeText(change)}`;

export function changeLines(report: ImportReport): string[] {
  const lines = [...changesIn(report.plan).map(changeLine), ...unlinkedLines(report)];
  return lines.length > 0 ? [...lines, ''] : [];
}

/** The changes to records that have no line in the file, of which even an import with no dry run tells. */
export function unnamedLines(report: ImportReport): string[] {
  const named = new Set(report.plan.comparison?.ids);
  const others = changesIn(report.plan).filter(({ id }) => !named.has(id));
  return [...others.map(changeLine), ...unlinkedLines(report)];
}

const shellWord = (text: string) => (/^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

export function outcomeLines({ created, updated, unchanged, dryRun }: BatchResult, words: string[], undoFile?: string) {
  const counts = `${formatCount(created)} created, ${formatCount(updated)} updated, ${formatCount(unchanged)} unchanged.`;
  if (dryRun) return [`Dry run: ${counts} Nothing was changed.`];
  return [
    counts,
    ...(undoFile ? [`To undo: coredata-browser undo ${[...words, undoFile].map(shellWord).join(' ')}`] : []),
  ];
}

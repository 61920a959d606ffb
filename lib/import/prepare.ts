// From a file to the batch that imports it, for the panel and the shell alike.
import { compareWithStore, type ImportChanges } from './changes.ts';
import { matchRecords } from './matching.ts';
import { type OwnedQuestion, settleOwners } from './owners.ts';
import type { ImportPlan, PlanOptions } from './plan-types.ts';
import { placeProblems } from './problems.ts';
import { doubtRawValues, type RawValueDoubt } from './raw-values.ts';
import { type AppReader, allRows } from './stored.ts';
import type { Detected } from './table.ts';

export type PlannedFile = ImportPlan & { detected: Detected };

export interface PreparedImport extends PlannedFile {
  /** Undefined while there are problems or questions. */
  comparison?: ImportChanges | undefined;
  ownedQuestion?: OwnedQuestion | undefined;
  /** They hold the import back, unless it `hasNewCases`. Their rows are positions in the file. */
  rawValueDoubts?: RawValueDoubt[] | undefined;
}

type Planner = (options: PlanOptions) => PlannedFile | Promise<PlannedFile>;

/** A list's separator may be part of a member's name, as in `Smith, John`, which only the store can tell. */
async function findWholeNames({ columns }: ImportPlan, app: AppReader): Promise<PlanOptions['wholeNames']> {
  const wholeNames: Record<number, string[]> = {};
  for (const [position, { field, splitAt }] of columns.entries()) {
    if (!splitAt || field?.kind !== 'link' || field.by?.type !== 'String') continue;
    const key = field.by.name;
    const filter = { key, op: 'contains', value: splitAt } as const;
    const rows = await allRows((range) => app.records(field.relationship.destination ?? '', { ...range, filter }));
    if (rows.length > 0) wholeNames[position] = rows.map(({ attrs }) => String(attrs[key]));
  }
  return Object.keys(wholeNames).length > 0 ? wholeNames : undefined;
}

const isSound = ({ questions, problems }: ImportPlan) => questions.length + problems.length === 0;

/** Plans the import, and again if the store has something to add, and then narrows it to what would change. */
export async function prepareImport(planWith: Planner, given: PlanOptions, app: AppReader): Promise<PreparedImport> {
  const sampleId = given.isSameStore ? await app.savedId(given.entity.name) : undefined;
  let options = { ...given, sampleId };
  let plan = await planWith(options);
  const wholeNames = await findWholeNames(plan, app);
  if (wholeNames) {
    options = { ...options, wholeNames };
    plan = await planWith(options);
  }

  let matching = isSound(plan) ? await matchRecords(plan, options, app) : undefined;
  const isElsewhere = given.key === undefined && plan.key !== undefined && matching && !matching.stored.some(Boolean);
  if (isElsewhere && !given.isSameStore) {
    plan = await planWith({ ...options, key: null });
    plan.notes.push('The app has none of the records that these ids name, so every record is new.');
    matching = { stored: [], problems: [] };
  }
  if (!matching || !isSound(plan)) return plan;
  if (matching.problems.length > 0) {
    const inOrder = matching.problems.toSorted((a, b) => (a.row ?? 0) - (b.row ?? 0));
    return { ...plan, problems: placeProblems(plan, inOrder) };
  }

  const ownership = await settleOwners(plan, matching, options, app);
  if (ownership.question) return { ...plan, ownedQuestion: ownership.question };
  const settled = { ...plan, rows: ownership.rows };
  const rawValueDoubts = await doubtRawValues(settled.rows, options, app.values);
  if (rawValueDoubts.length > 0 && !options.hasNewCases) return { ...settled, rawValueDoubts };
  const comparison = await compareWithStore(settled, matching, ownership, options, app);
  return { ...settled, comparison, rawValueDoubts, notes: [...plan.notes, ...ownership.notes, ...comparison.notes] };
}

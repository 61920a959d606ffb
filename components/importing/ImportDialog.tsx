import { useSignal } from '@preact/signals';
import { useMemo } from 'preact/hooks';
import { resultForFile } from '../../lib/import/changes.ts';
import { columnNotes } from '../../lib/import/column-notes.ts';
import type { PreparedImport } from '../../lib/import/prepare.ts';
import { placeOfProblem, placeProblems } from '../../lib/import/problems.ts';
import type { ImportProblem } from '../../lib/import/table.ts';
import type { BatchResult } from '../../lib/protocol/batch.ts';
import { formatCount, formatQuantity } from '../../lib/values/table/count-text.ts';
import { BatchDialog, Problems, TryAgain } from '../ui/batch/BatchDialog.tsx';
import { EditExamples } from '../ui/batch/EditExamples.tsx';
import { Questions } from '../ui/batch/Questions.tsx';
import { RawValuesQuestion } from '../ui/batch/RawValuesQuestion.tsx';
import { type BatchRun, useBatchRun } from '../ui/batch/use-batch-run.ts';
import { Dialog } from '../ui/controls/Dialog.tsx';
import { FileButton } from '../ui/controls/FileButton.tsx';
import { Notice } from '../ui/controls/Notice.tsx';
import { ColumnMapping } from './ColumnMapping.tsx';
import { FileLine } from './FileLine.tsx';
import type { ImportProps } from './inputs.ts';
import { KeyLine } from './KeyLine.tsx';
import { type Choices, NO_CHOICES, useImportPlan } from './use-import-plan.ts';
import './importing.css';

const countsOf = ({ created, updated, unchanged }: BatchResult) =>
  `${formatCount(created)} new, ${formatCount(updated)} updated, ${formatCount(unchanged)} unchanged`;

function describeProgress(
  { rows, questions, ownedQuestion, rawValueDoubts, comparison }: PreparedImport,
  { result, isChecking, isSaving }: BatchRun,
): string {
  const records = formatQuantity(rows.length, 'record');
  if (isSaving) return `Saving ${records}…`;
  if (isChecking) return `Trying ${records} in the app…`;
  if (result?.ok) return `${records}: ${countsOf(result)}.`;
  const isAsking = questions.length > 0 || ownedQuestion || (rawValueDoubts && !comparison);
  return isAsking ? `${records}. Answer to go on.` : `${records}.`;
}

const placed = (problem: ImportProblem) => ({ place: placeOfProblem(problem), message: problem.message });

function FileImport({ workspace, entity, file, onFile }: ImportProps & { file: File }) {
  const choices = useSignal(NO_CHOICES);
  const planning = useImportPlan(workspace, entity, file, choices.value);
  const failure = planning.error.value;
  const plan = failure ? undefined : planning.data.value;
  const isPlanning = planning.loading.value;
  const batch = isPlanning || !plan?.rows.length ? undefined : plan.comparison?.batch;
  const run = useBatchRun(workspace, batch);
  const forFile = (reply: BatchResult) => (plan?.comparison ? resultForFile(reply, plan.comparison) : reply);
  const result = useMemo(() => run.result && forFile(run.result), [run.result]);

  function choose(changed: Partial<Choices>) {
    choices.value = { ...choices.value, ...changed };
  }

  const problems = plan && result ? placeProblems(plan, result.problems) : (plan?.problems ?? []);
  const ignored =
    plan?.columns.filter(({ field }) => !field).map(({ title }) => title || 'a column with no title') ?? [];
  const notes = [...(plan?.notes ?? []), ...columnNotes(plan?.columns ?? [])];
  const changes = plan?.comparison?.changes ?? [];
  const shared = { entity, choices: choices.value, onChoose: choose };
  return (
    <BatchDialog
      title={`Import into ${entity.name}`}
      action={result?.ok ? `Import ${formatQuantity(result.created + result.updated, 'record')}` : 'Import'}
      run={run}
      onSave={() => run.save(`the import of ${file.name}`, (saved) => `Imported: ${countsOf(forFile(saved))}`)}
      status={isPlanning ? `Reading ${file.name}…` : plan && describeProgress(plan, { ...run, result })}
      isReading={isPlanning}
    >
      <FileLine {...shared} onFile={onFile} file={file} detected={planning.data.value?.detected} failure={failure} />
      {plan && (
        <>
          <KeyLine {...shared} plan={plan} />
          <Questions
            questions={plan.questions}
            answers={choices.value.answers}
            onChange={(answers) => choose({ answers })}
          />
          <RawValuesQuestion
            doubts={plan.rawValueDoubts ?? []}
            areCases={choices.value.hasNewCases}
            onToggle={() => choose({ hasNewCases: !choices.value.hasNewCases })}
          />
          <Problems problems={problems.map(placed)} count={result?.problemCount ?? problems.length}>
            {result && <TryAgain run={{ ...run, check: () => choose({}) }} />}
          </Problems>
          {ignored.length > 0 && <Notice warning>Not imported: {ignored.join(', ')}.</Notice>}
          {changes.length > 0 && <EditExamples edits={changes} namesColumns />}
          <ColumnMapping {...shared} model={workspace.catalog.entities.value ?? []} plan={plan} />
          {notes.length > 0 && <p class="muted">{notes.join(' ')}</p>}
        </>
      )}
    </BatchDialog>
  );
}

/** Shows how a file's records would be stored, and then saves them. */
export function ImportDialog(props: ImportProps) {
  const { entity, file } = props;
  if (file) return <FileImport {...props} file={file} />;
  return (
    <Dialog
      title={`Import into ${entity.name}`}
      actions={
        <FileButton
          takes="file"
          look="button primary"
          title="Choose a file…"
          onFiles={([picked]) => props.onFile(picked)}
        />
      }
    >
      <p>Choose or drop a CSV, TSV, JSON or JSON Lines file. You see its values before anything is saved.</p>
    </Dialog>
  );
}

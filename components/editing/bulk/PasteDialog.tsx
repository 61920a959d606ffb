import { useSignal } from '@preact/signals';
import { useEffect, useMemo } from 'preact/hooks';
import type { QuoteStyle } from '../../../lib/import/files/csv-rows.ts';
import { doubtRawValues, type RawValueDoubt } from '../../../lib/import/raw-values.ts';
import type { Row } from '../../../lib/protocol/records.ts';
import { readRowsToEdit } from '../../../lib/session/tabs/chosen-rows.ts';
import { batchRowOf, type RecordEdit } from '../../../lib/values/input/record-edits.ts';
import { Problems } from '../../ui/batch/BatchDialog.tsx';
import type { Answer } from '../../ui/batch/Questions.tsx';
import { Choice, Questions } from '../../ui/batch/Questions.tsx';
import { RawValuesQuestion } from '../../ui/batch/RawValuesQuestion.tsx';
import { Notice } from '../../ui/controls/Notice.tsx';
import { useResource } from '../../ui/controls/use-resource.ts';
import type { EditingProps } from '../inputs.ts';
import { EditsDialog, placeOf } from './EditsDialog.tsx';
import { placeBlock, quoteChoicesFor, readClipboardCells, readPasted } from './paste.ts';

function useRawValueDoubts({ workspace: { catalog }, tab }: EditingProps, edits: RecordEdit[] | undefined) {
  const doubts = useResource<RawValueDoubt[]>(edits);
  useEffect(() => {
    const [entity, model, ctx] = [tab.entity.value, catalog.entities.value ?? [], catalog.ctx.value];
    if (!edits || !entity) return;
    void doubts.load((signal) =>
      doubtRawValues(edits.map(batchRowOf), { entity, model }, (name, key, range) =>
        catalog.client().values(name, key, { ...range, ctx, signal }),
      ),
    );
  }, [doubts]);
  return doubts;
}

/** Previews a block of cells, from the cursor's column on. */
export function PasteDialog({ text, ...props }: EditingProps & { text: string }) {
  const { workspace, tab } = props;
  const { entityNamed } = workspace.catalog;
  const zone = workspace.layout.current.value.zone;
  const quoteChoices = useMemo(() => quoteChoicesFor(text), [text]);
  const quotes = useSignal<QuoteStyle | undefined>(undefined);
  const place = () => placeBlock(tab, readClipboardCells(text, quotes.value));
  const placement = useSignal(useMemo(place, []));
  const { columns, ranges, subjects, warnings } = placement.value;
  const answers = useSignal<Answer[]>([]);

  const rows = useResource<Row[]>(placement.value);
  useEffect(() => void rows.load((signal) => readRowsToEdit(tab, ranges, subjects, signal)), [rows]);
  const pasted = useMemo(
    () => rows.data.value && readPasted({ rows: rows.data.value, columns, answers: answers.value, zone, entityNamed }),
    [rows.data.value, answers.value],
  );

  const doubts = useRawValueDoubts(props, pasted?.edits);
  const areCases = useSignal(false);
  const isSettled = (!quoteChoices || quotes.value) && (areCases.value || doubts.data.value?.length === 0);

  function placeAgain() {
    placement.value = place();
  }

  function chooseQuotes(style: string) {
    quotes.value = style as QuoteStyle;
    placeAgain();
  }

  const problems = pasted?.problems.map(({ row, column, message }) => ({ place: placeOf(row, column), message })) ?? [];
  const titles = columns.map(({ column }) => column.title).join(', ');
  return (
    <EditsDialog
      {...props}
      title={`Paste into ${titles || tab.name}`}
      rows={rows}
      onReadAgain={placeAgain}
      edits={isSettled ? pasted?.edits : undefined}
    >
      {warnings.length > 0 && <Notice warning>{warnings.join(' ')}</Notice>}
      {quoteChoices && (
        <Choice
          title="Do the quotes enclose several lines, or are they part of the text?"
          choices={quoteChoices}
          chosen={quotes.value}
          onChoose={chooseQuotes}
        />
      )}
      <Questions
        questions={pasted?.questions ?? []}
        answers={answers.value}
        onChange={(given) => {
          answers.value = given;
        }}
      />
      <RawValuesQuestion
        doubts={doubts.data.value ?? []}
        areCases={areCases.value}
        onToggle={() => {
          areCases.value = !areCases.value;
        }}
      />
      {doubts.error.value && <Notice>{doubts.error.value.message}</Notice>}
      <Problems problems={problems} count={problems.length} />
      {pasted && pasted.notes.length > 0 && <p class="muted">{pasted.notes.join(' ')}</p>}
    </EditsDialog>
  );
}

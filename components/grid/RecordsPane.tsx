import type { Tab } from '../../lib/state/tab.ts';
import { Notice } from '../controls/Notice.tsx';
import { CellEditor } from '../editing/CellEditor.tsx';
import { QueryBar } from '../query/QueryBar.tsx';
import type { TabProps } from './actions.ts';
import { Grid } from './Grid.tsx';
import { StatusBar } from './StatusBar.tsx';
import './grid.css';

function emptyMessage({ rows, query, predicate, entity, name }: Tab): string {
  const { search } = query.value;
  if (rows.isAwaited.value) return 'Loading…';
  if (rows.total.value === undefined) return 'These records could not be loaded.';
  if (predicate.value.error) return 'Mend or clear the filter to see records.';
  if (predicate.value.filter) return `No record matches the filter${search && ` and contains “${search}”`}.`;
  return entity.value.problem ?? (search ? `No record contains “${search}”.` : `${name} has no records.`);
}

export function RecordsPane(props: TabProps) {
  const { exporting, editor } = props.workspace;
  const inCell = editor.inCell.value;
  const editedAttribute = inCell?.draft.entity.attributes.find(({ name }) => name === inCell.attribute);
  return (
    <section class="records" aria-label="Records">
      <QueryBar {...props} />
      <div class={props.tab.rows.isAwaited.value ? 'grid-frame awaited' : 'grid-frame'}>
        <Grid {...props} />
        {!props.tab.rows.total.value && <p class="placeholder">{emptyMessage(props.tab)}</p>}
      </div>
      {exporting.error.value && (
        <Notice>
          <p>
            Nothing was exported or copied. {exporting.error.value.message}{' '}
            <button type="button" class="link" onClick={exporting.cancel}>
              Dismiss
            </button>
          </p>
        </Notice>
      )}
      {inCell && editedAttribute && (
        <CellEditor key={inCell.draft} editor={editor} draft={inCell.draft} attribute={editedAttribute} />
      )}
      <StatusBar {...props} />
    </section>
  );
}

import { entryNamed } from '../../lib/protocol/dictionary.ts';
import type { Row } from '../../lib/protocol/records.ts';
import { WHOLE_ROW } from '../../lib/state/row-highlights.ts';
import { type Column, fieldOf } from '../../lib/table/column.ts';
import { plainText } from '../../lib/table/plain-text.ts';
import { openMenu } from '../controls/Menu.tsx';
import { editCell } from '../editing/commands.tsx';
import { directionOf } from '../values/direction.ts';
import { ValueText } from '../values/ValueText.tsx';
import { goToRow, linkIn, type TabProps, targetOf } from './actions.ts';
import { cellPlacement, type DrawnColumn } from './column-geometry.ts';
import { CURSOR_CELL_ID } from './keyboard.ts';
import { cellMenu } from './menus.ts';

interface Props extends TabProps {
  index: number;
  drawn: DrawnColumn[];
  /** The column that the keyboard is in, if it is in this row. */
  cursorColumnId: string | undefined;
}

function CellContent({ row, column, isLink }: { row: Row; column: Column; isLink: boolean }) {
  const { value } = fieldOf(row, column);
  if (column.kind === 'attribute') {
    return (
      <ValueText
        value={value}
        attribute={column.attribute}
        source={{ id: row.id, key: column.id }}
        cut={row.truncated?.includes(column.id) ?? false}
        inline
      />
    );
  }
  if (column.kind === 'key' && row.unsaved === 'inserted') return <span class="value unsaved">new</span>;
  if (column.kind !== 'relationship') return <span class="value opaque">{String(value ?? '')}</span>;
  const target = targetOf(row, column);
  if (target)
    return (
      <span class="link" dir={directionOf(target.summary)}>
        {target.summary.replace(/\s+/g, ' ')}
      </span>
    );
  if (isLink) {
    return (
      <span class="value link members" title={`Show these ${column.title}`}>
        {plainText(value)}
      </span>
    );
  }
  return value === undefined ? (
    <span class="value absent" title={column.relationship.problem}>
      unknown
    </span>
  ) : (
    <ValueText value={value} attribute={undefined} />
  );
}

function unsavedMark(row: Row | undefined, column: Column) {
  if (row?.unsaved && column.kind === 'key')
    return { title: `${row.unsaved === 'inserted' ? 'Inserted' : 'Updated'}, and not saved yet` };
  const saved = entryNamed(row?.savedAttrs, column.id);
  return saved === undefined
    ? {}
    : { 'data-unsaved': 'updated', title: `Not saved yet. Saved value: ${saved === null ? 'nil' : plainText(saved)}` };
}

/** The first click can open the detail pane over the cell, and the second must not land on its controls. */
function onSecondClick(action: () => unknown): void {
  const intercept = (click: MouseEvent) => {
    if (click.detail !== 2) return;
    click.stopPropagation();
    action();
  };
  addEventListener('click', intercept, { capture: true, once: true });
}

export function GridRow({ index, drawn, cursorColumnId, ...props }: Props) {
  const { workspace, tab } = props;
  const row = tab.rows.at(index);

  function select(event: MouseEvent, column: Column) {
    if (column.kind === 'attribute') onSecondClick(() => row && editCell(workspace, row, column));
    tab.selection.columnId.value = column.id;
    const follow = (event.target as Element).matches('.link') ? linkIn(workspace, row, column) : undefined;
    if (event.shiftKey) goToRow(props, index, 'extend');
    else if (event.ctrlKey || event.metaKey) goToRow(props, index, 'toggle');
    else goToRow(props, index, 'only', follow ? undefined : 'push');
    if (!(event.shiftKey || event.ctrlKey || event.metaKey)) follow?.();
  }

  function showMenu(event: MouseEvent, column: Column) {
    tab.selection.columnId.value = column.id;
    if (!tab.selection.has(index)) goToRow(props, index, 'only');
    if (row) openMenu(event, () => cellMenu(props, row, column));
  }

  return (
    <div
      role="row"
      class={index % 2 ? 'grid-row odd' : 'grid-row'}
      aria-rowindex={index + 2}
      aria-selected={tab.selection.has(index)}
      data-unsaved={row?.unsaved}
      data-changed={row && tab.highlights.beatOf(row.id, WHOLE_ROW)}
    >
      {drawn.map((placed) => {
        const { column } = placed;
        return (
          <div
            key={column.id}
            id={column.id === cursorColumnId ? CURSOR_CELL_ID : undefined}
            role="gridcell"
            {...cellPlacement(placed)}
            data-changed={row && tab.highlights.beatOf(row.id, column.id)}
            {...unsavedMark(row, column)}
            onClick={(event) => select(event, column)}
            onContextMenu={(event) => showMenu(event, column)}
          >
            {row ? (
              <CellContent row={row} column={column} isLink={linkIn(workspace, row, column) !== undefined} />
            ) : (
              placed.index === 0 && <span class="muted">…</span>
            )}
          </div>
        );
      })}
    </div>
  );
}

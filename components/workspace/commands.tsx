import { toggle } from '../../lib/state/layout.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { compareSelection } from '../compare/commands.tsx';
import { openDialog } from '../controls/Dialog.tsx';
import { onDemand } from '../controls/on-demand.tsx';
import { undoOrRedo } from '../editing/undoing.tsx';
import { GO_TO_ROW_ID } from '../grid/StatusBar.tsx';
import { FILTER_ID } from '../query/FilterField.tsx';
import { SEARCH_ID } from '../query/SearchField.tsx';
import { chord } from './chord.ts';
import type { KeyLine } from './KeysDialog.tsx';
import { viewsOf } from './views.ts';

const KeysDialog = onDemand(async () => (await import('./KeysDialog.tsx')).KeysDialog);

export interface Command {
  label: string;
  /** The key that runs it outside a field. Default: none. */
  key?: string;
  /** How any other keys that run it are written. */
  keysText?: string;
  run(): unknown;
}

export const focusing = (id: string) => () => document.getElementById(id)?.focus();

function showKeys(commands: Command[]): void {
  const anywhere = commands.flatMap(({ label, key, keysText = key }): KeyLine[] =>
    keysText ? [[[keysText], label]] : [],
  );
  openDialog(<KeysDialog anywhere={anywhere} />);
}

/** What the panel can do now, for the keyboard and for the finder. */
export function commandsOf(workspace: Workspace, refresh: () => unknown): Command[] {
  const { tab, live, trail, editor, catalog, layout, recordId } = workspace;
  const shownTab = tab.value;
  const hasGrid = shownTab !== undefined;
  const otherZone = layout.current.value.zone === 'utc' ? 'local' : 'utc';
  const commands: (Command | false)[] = [
    hasGrid && { label: 'Search this entity', key: '/', run: focusing(SEARCH_ID) },
    hasGrid && catalog.offers('filter') && { label: 'Filter this entity', key: 'f', run: focusing(FILTER_ID) },
    hasGrid && { label: 'Go to row', key: 'g', run: focusing(GO_TO_ROW_ID) },
    shownTab?.selection.count.value === 2 && {
      label: 'Compare the two selected records',
      run: () => compareSelection({ workspace, tab: shownTab }),
    },
    { label: 'Refresh', key: 'r', run: refresh },
    live.state.value !== 'none' && { label: 'Pause or resume live updating', key: 'p', run: live.togglePause },
    { label: 'Go back', key: '[', run: () => trail.canGoBack.value && trail.go(-1) },
    { label: 'Go forward', key: ']', run: () => trail.canGoForward.value && trail.go(1) },
    recordId.value !== undefined && {
      label: 'Close the record',
      keysText: 'Esc',
      run: () => workspace.openRecord(undefined),
    },
    editor.canWrite.value && {
      label: 'Undo',
      keysText: chord('Z'),
      run: () => undoOrRedo(editor, 'undo'),
    },
    editor.canWrite.value && {
      label: 'Redo',
      keysText: chord('Z', true),
      run: () => undoOrRedo(editor, 'redo'),
    },
    ...viewsOf(workspace).map(({ name, title }) => ({ label: `Show ${title}`, run: () => workspace.openView(name) })),
    {
      label: `Show dates in ${otherZone === 'utc' ? 'UTC' : 'local time'}`,
      run: () => layout.update(() => ({ zone: otherZone })),
    },
    {
      label: layout.current.value.showsStoredForm
        ? 'Show values as Swift writes them'
        : 'Show values as they are stored',
      run: () => toggle(layout, 'showsStoredForm'),
    },
    { label: 'List the keys', key: '?', run: () => showKeys(commandsOf(workspace, refresh)) },
  ];
  return commands.filter((command) => command !== false);
}

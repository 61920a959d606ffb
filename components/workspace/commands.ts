import type { Workspace } from '../../lib/state/workspace.ts';
import { undoOrRedo } from '../editing/undoing.tsx';
import { GO_TO_ROW_ID } from '../grid/StatusBar.tsx';
import { FILTER_ID } from '../query/FilterField.tsx';
import { SEARCH_ID } from '../query/SearchField.tsx';

export const IS_MAC = navigator.platform.startsWith('Mac');

export interface Command {
  label: string;
  /** The key that runs it outside a field. Default: none. */
  key?: string;
  /** How any other keys that run it are written. */
  keysText?: string;
  run(): unknown;
}

export const focusing = (id: string) => () => document.getElementById(id)?.focus();

/** What the panel can do now, for the keyboard and for the finder. */
export function commandsOf(workspace: Workspace, refresh: () => unknown): Command[] {
  const { tab, live, trail, editor, changes, catalog, layout, recordId } = workspace;
  const hasGrid = tab.value !== undefined;
  const otherZone = layout.current.value.zone === 'utc' ? 'local' : 'utc';
  const commands: (Command | false)[] = [
    hasGrid && { label: 'Search this entity', key: '/', run: focusing(SEARCH_ID) },
    hasGrid && catalog.offers('filter') && { label: 'Filter this entity', key: 'f', run: focusing(FILTER_ID) },
    hasGrid && { label: 'Go to row', key: 'g', run: focusing(GO_TO_ROW_ID) },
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
      keysText: IS_MAC ? '⌘Z' : 'Ctrl+Z',
      run: () => undoOrRedo(editor, 'undo'),
    },
    editor.canWrite.value && {
      label: 'Redo',
      keysText: IS_MAC ? '⇧⌘Z' : 'Ctrl+Shift+Z',
      run: () => undoOrRedo(editor, 'redo'),
    },
    changes.isOffered.value && { label: 'Show changes', run: () => workspace.openView('changes') },
    { label: 'Show the model', run: () => workspace.openView('model') },
    {
      label: `Show dates in ${otherZone === 'utc' ? 'UTC' : 'local time'}`,
      run: () => layout.update(() => ({ zone: otherZone })),
    },
  ];
  return commands.filter((command) => command !== false);
}

import { useEffect } from 'preact/hooks';
import type { Workspace } from '../../lib/state/workspace.ts';
import { undoOrRedo } from '../editing/undoing.tsx';
import { GRID_ID } from '../grid/Grid.tsx';
import { GO_TO_ROW_ID } from '../grid/StatusBar.tsx';
import { FILTER_ID } from '../query/FilterField.tsx';
import { SEARCH_ID } from '../query/SearchField.tsx';

const focusing = (id: string) => () => document.getElementById(id)?.focus();

/** Plain letters, because DevTools keeps most keys with Ctrl or Cmd for itself. */
export function useShortcuts(workspace: Workspace, actions: { refresh(): unknown; jump(): void }): void {
  useEffect(() => {
    const byKey = new Map(
      Object.entries({
        '/': focusing(SEARCH_ID),
        f: focusing(FILTER_ID),
        g: focusing(GO_TO_ROW_ID),
        e: actions.jump,
        r: actions.refresh,
        p: () => workspace.live.state.value !== 'none' && workspace.live.togglePause(),
        '[': () => workspace.trail.canGoBack.value && workspace.trail.go(-1),
        ']': () => workspace.trail.canGoForward.value && workspace.trail.go(1),
      }),
    );

    function actionFor(event: KeyboardEvent) {
      const isTyping = event.target instanceof Element && event.target.matches('input, select, textarea');
      if (event.key === 'Escape' && isTyping) return focusing(GRID_ID);
      if (event.key === 'Escape') return workspace.recordId.value ? () => workspace.openRecord(undefined) : undefined;
      if (!isTyping && (event.metaKey || event.ctrlKey) && event.key.toLowerCase() === 'z') {
        return () => undoOrRedo(workspace.editor, event.shiftKey ? 'redo' : 'undo');
      }
      // Some keyboards need AltGr, which reports as Ctrl with Alt, for brackets.
      return isTyping || event.metaKey || (event.ctrlKey && !event.altKey) ? undefined : byKey.get(event.key);
    }

    function handleKey(event: KeyboardEvent) {
      const action = actionFor(event);
      if (!action) return;
      event.preventDefault();
      event.stopPropagation();
      action();
    }

    // On the root element, which hears a key before DevTools does on the document.
    document.documentElement.addEventListener('keydown', handleKey);
    return () => document.documentElement.removeEventListener('keydown', handleKey);
  }, [workspace]);
}

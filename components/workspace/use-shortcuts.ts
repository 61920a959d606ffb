import { useEffect } from 'preact/hooks';
import type { Workspace } from '../../lib/state/workspace.ts';
import { undoOrRedo } from '../editing/undoing.tsx';
import { GRID_ID } from '../grid/focus.ts';
import { commandsOf, focusing, IS_MAC } from './commands.ts';

function isFinderChord({ key, code, metaKey, ctrlKey, altKey, shiftKey }: KeyboardEvent, isTyping: boolean): boolean {
  // On a layout without Latin letters, the key's place stands for its letter.
  const isK = /^[a-z]$/i.test(key) ? key.toLowerCase() === 'k' : code === 'KeyK';
  // In a Mac's text field, Ctrl+K deletes the rest of the line.
  return isK && !altKey && !shiftKey && (metaKey || (ctrlKey && !(IS_MAC && isTyping)));
}

/** Plain letters, because DevTools keeps most keys with Ctrl or Cmd for itself. */
export function useShortcuts(workspace: Workspace, actions: { refresh(): unknown; find(): void }): void {
  useEffect(() => {
    function actionFor(event: KeyboardEvent) {
      const isTyping = event.target instanceof Element && event.target.matches('input, select, textarea');
      if (isFinderChord(event, isTyping)) return actions.find;
      if (event.key === 'Escape' && isTyping) return focusing(GRID_ID);
      if (event.key === 'Escape') return workspace.recordId.value ? () => workspace.openRecord(undefined) : undefined;
      if (!isTyping && (event.metaKey || event.ctrlKey) && event.key.toLowerCase() === 'z') {
        return () => undoOrRedo(workspace.editor, event.shiftKey ? 'redo' : 'undo');
      }
      // Some keyboards need AltGr, which reports as Ctrl with Alt, for brackets.
      if (isTyping || event.metaKey || (event.ctrlKey && !event.altKey)) return undefined;
      if (event.key === 'e') return actions.find;
      return commandsOf(workspace, actions.refresh).find(({ key }) => key === event.key)?.run;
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

import { useSignal } from '@preact/signals';
import { useRef } from 'preact/hooks';
import type { Workspace } from '../../lib/state/workspace.ts';
import { ChangesPane } from '../changes/ChangesPane.tsx';
import { DialogHost } from '../controls/Dialog.tsx';
import { MenuHost } from '../controls/Menu.tsx';
import { Pane } from '../controls/Pane.tsx';
import { reportFailure, ToastHost } from '../controls/Toast.tsx';
import { useSize } from '../controls/use-size.ts';
import { DetailPane } from '../detail/DetailPane.tsx';
import { ModelPane } from '../diagram/ModelPane.tsx';
import { DraftPane } from '../editing/DraftPane.tsx';
import { EntityList } from '../entities/EntityList.tsx';
import type { Entry } from '../finder/entries.ts';
import { FinderDialog } from '../finder/FinderDialog.tsx';
import { focusGrid } from '../grid/focus.ts';
import { RecordsPane } from '../grid/RecordsPane.tsx';
import { ZoneContext } from '../values/zone.ts';
import { Banners } from './Banners.tsx';
import { commandsOf } from './commands.ts';
import { TabStrip } from './TabStrip.tsx';
import { type ScreenProps, Toolbar } from './Toolbar.tsx';
import { useShortcuts } from './use-shortcuts.ts';
import './workspace.css';

/** Below this the entity list gives way to the tab strip's button, and the detail pane goes under the grid. */
const NARROW_WIDTH = 700;

function Centre({ workspace }: { workspace: Workspace }) {
  const [entities, tab] = [workspace.catalog.entities.value, workspace.tab.value];
  if (!entities)
    return <p class="placeholder">{workspace.error.value ? 'The model could not be loaded.' : 'Loading…'}</p>;
  if (entities.length === 0) return <p class="placeholder">This model has no entities.</p>;
  if (workspace.view.value === 'changes') return <ChangesPane workspace={workspace} />;
  if (workspace.view.value === 'model') return <ModelPane workspace={workspace} entities={entities} />;
  return tab ? <RecordsPane key={tab} workspace={workspace} tab={tab} /> : <p class="placeholder">Choose an entity.</p>;
}

function RecordPane({ workspace }: { workspace: Workspace }) {
  const { editor } = workspace;
  const draft = editor.draftFor(workspace.recordId.value);
  return draft && draft !== editor.inCell.value?.draft ? (
    <DraftPane key={draft} workspace={workspace} draft={draft} />
  ) : (
    <DetailPane workspace={workspace} />
  );
}

export function WorkspaceScreen(props: ScreenProps) {
  const { inspector, workspace } = props;
  const root = useRef<HTMLDivElement>(null);
  const isNarrow = (useSize(root).value.width || innerWidth) < NARROW_WIDTH;
  const isFinding = useSignal(false);
  const { sidebarWidth, detailWidth, detailHeight, zone } = workspace.layout.current.value;
  const error = inspector.connection.error.value ?? workspace.live.error.value ?? workspace.error.value;
  const resizing = (size: 'sidebarWidth' | 'detailWidth' | 'detailHeight') => (pixels: number) =>
    workspace.layout.update(() => ({ [size]: pixels }));

  function find() {
    isFinding.value = true;
  }

  async function endFinding(entry?: Entry) {
    isFinding.value = false;
    // First, since a command may move the focus on, and an open dialog would keep it from that.
    await focusGrid();
    const gridBefore = workspace.tab.value;
    const running = entry?.run();
    await Promise.all([running, workspace.tab.value !== gridBefore && focusGrid()]);
  }

  useShortcuts(workspace, { refresh: inspector.refresh, find });

  return (
    <ZoneContext.Provider value={zone}>
      <div ref={root} class={error ? 'workspace stale' : 'workspace'}>
        <Toolbar {...props} isNarrow={isNarrow} />
        <Banners {...props} error={error} />
        <main class={isNarrow ? 'panes stacked' : 'panes'}>
          {!isNarrow && (
            <Pane label="the entity list" edge="right" size={sidebarWidth} onResize={resizing('sidebarWidth')}>
              <EntityList workspace={workspace} />
            </Pane>
          )}
          <div class="centre">
            <TabStrip workspace={workspace} onFind={find} />
            <Centre workspace={workspace} />
          </div>
          {workspace.recordId.value && (
            <Pane
              label="the record"
              edge={isNarrow ? 'top' : 'left'}
              size={isNarrow ? detailHeight : detailWidth}
              onResize={resizing(isNarrow ? 'detailHeight' : 'detailWidth')}
            >
              <RecordPane workspace={workspace} />
            </Pane>
          )}
        </main>
        {isFinding.value && (
          <FinderDialog
            workspace={workspace}
            commands={commandsOf(workspace, inspector.refresh)}
            onClose={(entry) => reportFailure(endFinding(entry))}
          />
        )}
        <DialogHost />
        <MenuHost />
        <ToastHost />
      </div>
    </ZoneContext.Provider>
  );
}

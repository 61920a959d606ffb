import { Network, Plus, X } from 'lucide-preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Workspace } from '../../lib/state/workspace.ts';
import { IconButton } from '../controls/IconButton.tsx';

export function TabStrip({ workspace, onJump }: { workspace: Workspace; onJump: () => void }) {
  const tabs = workspace.tabs.value;
  const active = workspace.tab.value;
  const list = useRef<HTMLUListElement>(null);
  useEffect(() => {
    list.current
      ?.querySelector('li:has([aria-current="true"])')
      ?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [active]);

  return (
    <nav class="bar tab-strip" aria-label="Open entities">
      <ul ref={list} onWheel={({ deltaY }) => list.current?.scrollBy({ left: deltaY })}>
        {tabs.map((tab) => (
          <li key={tab.name}>
            <button
              type="button"
              class="tab one-line"
              aria-current={tab === active}
              onClick={() => workspace.openEntity(tab.name)}
            >
              {tab.name}
            </button>
            {tabs.length > 1 && (
              <IconButton icon={X} label={`Close ${tab.name}`} onClick={() => workspace.closeTab(tab)} />
            )}
          </li>
        ))}
      </ul>
      <IconButton icon={Plus} label="Open an entity" onClick={onJump} />
      <span class="spacer" />
      <button
        type="button"
        class="text-button"
        aria-pressed={workspace.showsModel.value}
        onClick={() => (active ? workspace.openModel() : workspace.openEntity(workspace.lastEntity.value ?? ''))}
      >
        <Network class="muted" size={13} aria-hidden="true" />
        Model
      </button>
    </nav>
  );
}

import { Activity, type LucideIcon, Network, Search, X } from 'lucide-preact';
import { useEffect, useRef } from 'preact/hooks';
import type { View } from '../../lib/state/place.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { IconButton } from '../controls/IconButton.tsx';

interface SwitchProps {
  workspace: Workspace;
  view: View;
  icon: LucideIcon;
  title: string;
}

function ViewSwitch({ workspace, view, icon: Icon, title }: SwitchProps) {
  const isShown = workspace.view.value === view;
  return (
    <button
      type="button"
      class="text-button"
      aria-pressed={isShown}
      onClick={() => workspace.openView(isShown ? undefined : view)}
    >
      <Icon class="muted" size={13} aria-hidden="true" />
      {title}
    </button>
  );
}

export function TabStrip({ workspace, onFind }: { workspace: Workspace; onFind: () => void }) {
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
      <IconButton icon={Search} label="Find an entity or a record" onClick={onFind} />
      <span class="spacer" />
      {workspace.changes.isOffered.value && (
        <ViewSwitch workspace={workspace} view="changes" icon={Activity} title="Changes" />
      )}
      <ViewSwitch workspace={workspace} view="model" icon={Network} title="Model" />
    </nav>
  );
}

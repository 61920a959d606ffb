import { Pin, RefreshCw, Unplug } from 'lucide-preact';
import type { Session } from '../../lib/state/connection.ts';
import type { Inspector } from '../../lib/state/inspector.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { formatCount } from '../values/format.ts';

interface Props {
  inspector: Inspector;
  session: Session;
  workspace: Workspace;
  hasOneServer: boolean;
}

export function Toolbar({ inspector, session, workspace, hasOneServer }: Props) {
  const { connection, devices } = inspector;
  const saved = devices.all.value.find(({ id }) => id === session.device.id);
  const isPinned = saved !== undefined && saved.id === devices.pinned.value?.id;
  const contexts = workspace.contexts.value;
  return (
    <header class="bar">
      <IconButton icon={RefreshCw} label="Refresh" onClick={inspector.refresh} />
      <h1 class="one-line" title={[session.client.url, session.health.store].filter(Boolean).join('\n')}>
        {(saved ?? session.device).name}
      </h1>
      {contexts.length > 1 && (
        <select
          aria-label="Context"
          value={workspace.ctx.value ?? contexts[0]?.name}
          onChange={(event) => workspace.switchContext(event.currentTarget.value)}
        >
          {contexts.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      )}
      <select
        class="entity-picker"
        aria-label="Entity"
        value={workspace.entity.value?.name}
        onChange={(event) => workspace.openEntity(event.currentTarget.value)}
      >
        {workspace.entities.value?.map(({ name, count }) => (
          <option key={name} value={name}>
            {name} ({formatCount(count)})
          </option>
        ))}
      </select>
      <span class="spacer" />
      <code class="muted one-line wide-only">{session.client.url}</code>
      {!hasOneServer && (
        <>
          <IconButton
            icon={Pin}
            label="Pin this device"
            pressed={isPinned}
            disabled={!saved}
            onClick={() => devices.pin(isPinned ? undefined : saved?.id)}
          />
          <IconButton icon={Unplug} label="Disconnect" onClick={connection.disconnect} />
        </>
      )}
    </header>
  );
}

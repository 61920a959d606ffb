import { NeedsCodeError } from '../../lib/client/errors/needs-code-error.ts';
import type { Session } from '../../lib/state/connection.ts';
import type { Inspector } from '../../lib/state/inspector.ts';
import { isAbsence } from '../../lib/state/retry.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { CodePrompt } from '../connect/CodePrompt.tsx';
import { Notice } from '../controls/Notice.tsx';
import { DetailPane } from '../detail/DetailPane.tsx';
import { EntityList } from '../entities/EntityList.tsx';
import { RecordsPane } from '../grid/RecordsPane.tsx';
import { Toolbar } from './Toolbar.tsx';
import './workspace.css';

interface Props {
  inspector: Inspector;
  session: Session;
  workspace: Workspace;
  hasOneServer: boolean;
}

function Failure({ inspector: { connection, refresh }, workspace, error }: Props & { error: Error }) {
  if (error instanceof NeedsCodeError && error === connection.error.value)
    return <CodePrompt connection={connection} asked={error} />;
  return (
    <Notice>
      <p>
        <strong>{error.message}</strong> {workspace.entities.value && 'What you see is stale. '}
        {isAbsence(connection.error.value) && 'Bring the app to the foreground, and this reconnects by itself. '}
        <button type="button" class="link" onClick={refresh}>
          Try again
        </button>
      </p>
    </Notice>
  );
}

function withoutEntity({ entities, error }: Workspace): string {
  if (entities.value) return 'This model has no entities.';
  return error.value ? 'The model could not be loaded.' : 'Loading…';
}

export function WorkspaceScreen(props: Props) {
  const { inspector, session, workspace } = props;
  const error = inspector.connection.error.value ?? workspace.error.value;
  const typingError = inspector.connection.typingError.value;
  const [entity, recordId] = [workspace.entity.value, workspace.detail.id.value];
  return (
    <div class={error ? 'workspace stale' : 'workspace'}>
      <Toolbar {...props} />
      {error && <Failure {...props} error={error} />}
      {typingError && <Notice>{typingError.message}</Notice>}
      {session.health.warnings?.map((warning) => (
        <Notice key={warning} warning>
          {warning}
        </Notice>
      ))}
      <main class="panes">
        <EntityList workspace={workspace} />
        {entity ? (
          <RecordsPane key={entity.name} workspace={workspace} entity={entity} />
        ) : (
          <p class="placeholder">{withoutEntity(workspace)}</p>
        )}
        {recordId && <DetailPane workspace={workspace} id={recordId} />}
      </main>
    </div>
  );
}

import { NeedsCodeError } from '../../lib/client/errors/needs-code-error.ts';
import { isAbsence } from '../../lib/state/retry.ts';
import { CodePrompt } from '../connect/CodePrompt.tsx';
import { Notice } from '../controls/Notice.tsx';
import { UnsavedDrafts } from '../editing/UnsavedDrafts.tsx';
import type { ScreenProps } from './Toolbar.tsx';

function Failure({ inspector: { connection, refresh }, workspace, error }: ScreenProps & { error: Error }) {
  if (error instanceof NeedsCodeError && error === connection.error.value)
    return <CodePrompt connection={connection} asked={error} />;
  return (
    <Notice>
      <p>
        <strong>{error.message}</strong>{' '}
        {(workspace.view.value || workspace.tab.value?.rows.total.value !== undefined) && 'What you see is stale. '}
        {isAbsence(connection.error.value ?? workspace.live.error.value) &&
          'Bring the app to the foreground, and this reconnects by itself. '}
        <button type="button" class="link" onClick={refresh}>
          Try again
        </button>
      </p>
    </Notice>
  );
}

/** What is wrong with the connection or the store as a whole. */
export function Banners({ error, ...props }: ScreenProps & { error: Error | undefined }) {
  const { inspector, session } = props;
  const problem = inspector.connection.typingError.value ?? inspector.saveError.value;
  return (
    <>
      {error && <Failure {...props} error={error} />}
      <UnsavedDrafts workspace={props.workspace} />
      {problem && <Notice>{problem.message}</Notice>}
      {session.health.warnings?.map((warning) => (
        <Notice key={warning} warning>
          {warning}
        </Notice>
      ))}
    </>
  );
}

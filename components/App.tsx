import './theme.css';
import './controls/controls.css';
import { useEffect } from 'preact/hooks';
import type { Inspector } from '../lib/state/inspector.ts';
import { ConnectScreen } from './connect/ConnectScreen.tsx';
import { WorkspaceScreen } from './workspace/WorkspaceScreen.tsx';

/** `hasOneServer`: the page that a server serves can reach that server alone. */
export function App({ inspector, hasOneServer = false }: { inspector: Inspector; hasOneServer?: boolean }) {
  useEffect(() => {
    const askFirst = (event: Event) => inspector.hasUnsavedTyping() && event.preventDefault();
    addEventListener('beforeunload', askFirst);
    return () => removeEventListener('beforeunload', askFirst);
  }, [inspector]);
  const [session, workspace] = [inspector.connection.session.value, inspector.workspace.value];
  if (!session || !workspace) return <ConnectScreen inspector={inspector} hasOneServer={hasOneServer} />;
  return <WorkspaceScreen inspector={inspector} session={session} workspace={workspace} hasOneServer={hasOneServer} />;
}

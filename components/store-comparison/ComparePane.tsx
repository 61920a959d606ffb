import type { Workspace } from '../../lib/state/workspace.ts';
import { downloadStore } from '../copies/commands.tsx';
import { ExtensionPart } from '../copies/ExtensionPart.tsx';
import '../changes/changes.css';

/** How the store differs between two moments. */
export function ComparePane({ workspace }: { workspace: Workspace }) {
  return (
    <section class="changes store-comparison" aria-label="Compare">
      <ExtensionPart name="Comparison" workspace={workspace}>
        <div class="placeholder invitation">
          <p>
            Comparing takes SQLite, which this page lacks. The browser extension does it, and so does{' '}
            <code>coredata-browser diff</code> on two downloads.
          </p>
          <button type="button" class="button primary" onClick={() => downloadStore(workspace)}>
            Download store
          </button>
        </div>
      </ExtensionPart>
    </section>
  );
}

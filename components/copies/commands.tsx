import type { Mark } from '../../lib/state/copies/marks.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { openDialog } from '../controls/Dialog.tsx';
import { onDemand } from '../controls/on-demand.tsx';

const DownloadDialog = onDemand(async () => (await import('./DownloadDialog.tsx')).DownloadDialog);

/** Default: the store as it is now. */
export function downloadStore(workspace: Workspace, mark?: Mark): void {
  openDialog(<DownloadDialog workspace={workspace} mark={mark} />);
}

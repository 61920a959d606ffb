import { openDialog } from '../controls/Dialog.tsx';
import { onDemand } from '../controls/on-demand.tsx';
import type { TabProps } from '../grid/actions.ts';

const CompareDialog = onDemand(async () => (await import('./CompareDialog.tsx')).CompareDialog);

/** Two records must be selected. */
export function compareSelection(props: TabProps): void {
  openDialog(<CompareDialog {...props} />);
}

import type { Workspace } from '../../lib/state/workspace.ts';
import { keyLabel } from '../values/key-label.ts';
import { useLabel } from './use-label.ts';

interface Props {
  workspace: Workspace;
  id: string;
  /** An older agent sends none for a to-many's members. */
  summary: string | undefined;
}

export function RecordLink({ workspace, id, summary }: Props) {
  return (
    <button type="button" class="link" dir="auto" title={id} onClick={() => workspace.openRecord(id)}>
      {useLabel(workspace, id, summary) ?? keyLabel(id)}
    </button>
  );
}

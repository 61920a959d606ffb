import { NOTICES_OF_UNLISTED_SAVES } from '../../lib/state/live/notices.ts';
import type { Workspace } from '../../lib/state/workspace.ts';

export const WHAT_RECORD_DOES = 'compares copies of the store, to give the values of changes that are not listed';

/** Shown once there is a change that recording would have listed. `lead` is the sentence's start. */
export function RecordingHint({ workspace: { catalog, changes }, lead }: { workspace: Workspace; lead: string }) {
  const isUnlisted = ({ label }: { label: string }) => NOTICES_OF_UNLISTED_SAVES.includes(label);
  if (!catalog.offers('copy') || !changes.entries.value.some(isUnlisted)) return null;
  return (
    <p class="hint muted">
      {lead} {WHAT_RECORD_DOES}.
    </p>
  );
}

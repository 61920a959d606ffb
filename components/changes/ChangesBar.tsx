import { Ban, Download, X } from 'lucide-preact';
import { CHANGE_KINDS } from '../../lib/protocol/changes.ts';
import { parseObjectId } from '../../lib/protocol/object-id.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { saveFile } from '../controls/save-file.ts';
import { keyLabel } from '../values/key-label.ts';
import { hasSwiftForms, StoredFormSwitch } from '../values/StoredFormSwitch.tsx';
import { PAST_TENSE } from './ChangeItem.tsx';

export function ChangesBar({ workspace: { changes, catalog, layout } }: { workspace: Workspace }) {
  const recordId = changes.recordId.value;
  const isEmpty = changes.entries.value.length === 0;
  return (
    <div class="bar">
      <IconButton icon={Ban} label="Clear changes" disabled={isEmpty} onClick={changes.clear} />
      <select
        aria-label="Changes to entity"
        value={changes.entity.value ?? ''}
        onChange={({ currentTarget }) => changes.narrowTo({ entity: currentTarget.value || undefined })}
      >
        <option value="">All entities</option>
        {catalog.entities.value?.map(({ name }) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
      <select
        aria-label="Kind of change"
        value={changes.kind.value ?? ''}
        onChange={({ currentTarget }) => {
          changes.kind.value = CHANGE_KINDS.find((kind) => kind === currentTarget.value);
        }}
      >
        <option value="">All kinds</option>
        {CHANGE_KINDS.map((kind) => (
          <option key={kind} value={kind}>
            {PAST_TENSE[kind]}
          </option>
        ))}
      </select>
      <input
        type="search"
        aria-label="Filter changes"
        placeholder="Filter by label, property or value"
        spellcheck={false}
        value={changes.text.value}
        onInput={({ currentTarget }) => {
          changes.text.value = currentTarget.value;
        }}
      />
      {recordId && (
        <>
          <span class="one-line" title={recordId}>
            Only {parseObjectId(recordId)?.entity} <code>{keyLabel(recordId)}</code>
          </span>
          <IconButton icon={X} label="Show changes to all records" onClick={() => changes.narrowTo({})} />
        </>
      )}
      {catalog.entities.value?.some(hasSwiftForms) && <StoredFormSwitch layout={layout} />}
      <IconButton
        icon={Download}
        label="Export changes as JSON"
        disabled={isEmpty && !changes.unsaved.value}
        onClick={() => saveFile('changes.json', [changes.exported()])}
      />
    </div>
  );
}

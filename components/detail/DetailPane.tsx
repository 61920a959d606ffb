import { type Signal, useSignal } from '@preact/signals';
import { Activity, CopyPlus, FileJson, Link, LocateFixed, Trash2, X } from 'lucide-preact';
import { RefusedError } from '../../lib/client/errors/refused-error.ts';
import { shortId } from '../../lib/protocol/object-id.ts';
import type { RecordDetail } from '../../lib/protocol/records.ts';
import { namesFirst, summaryOf } from '../../lib/protocol/summary.ts';
import { revealRecord } from '../../lib/state/showing.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { copyText } from '../controls/clipboard.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { saveFile } from '../controls/save-file.ts';
import { reportFailure } from '../controls/Toast.tsx';
import { duplicateRecord, editRecord } from '../editing/commands.ts';
import { confirmDelete } from '../editing/DeleteDialog.tsx';
import { focusGrid } from '../grid/focus.ts';
import { keyLabel } from '../values/key-label.ts';
import { AttributeRow } from './AttributeRow.tsx';
import { RelationshipSection } from './RelationshipSection.tsx';
import './detail.css';

interface ContentsProps {
  workspace: Workspace;
  record: RecordDetail;
  viewed: Signal<string | undefined>;
}

function RecordContents({ workspace, record, viewed }: ContentsProps) {
  // The record's own entity, which is often not the one in the grid.
  const attributes = namesFirst(workspace.catalog.entityNamed(record.entity)?.attributes ?? []);
  const names = [...new Set([...attributes.map(({ name }) => name), ...Object.keys(record.attrs)])];
  return (
    <>
      {record.unsaved && (
        <p class="unsaved-note">
          {record.unsaved === 'inserted' ? 'Inserted' : 'Updated'} by the app, and not saved yet.
        </p>
      )}
      <code class="object-id muted">{record.id}</code>
      <h3>Attributes</h3>
      {names.length === 0 && <p class="property muted">None</p>}
      <dl>
        {names.map((name, at) => (
          <AttributeRow
            key={name}
            workspace={workspace}
            record={record}
            name={name}
            attribute={attributes[at]}
            viewed={viewed}
          />
        ))}
      </dl>
      {record.relationships.length > 0 && <h3>Relationships</h3>}
      {record.relationships.map((relationship) => (
        <RelationshipSection
          key={record.id + relationship.name}
          workspace={workspace}
          record={record}
          relationship={relationship}
        />
      ))}
    </>
  );
}

function EditingButtons({ workspace, record }: Omit<ContentsProps, 'viewed'>) {
  const { id, entity } = record;
  const summary = summaryOf(record, workspace.catalog.entityNamed(entity)?.attributes ?? []);
  return (
    <>
      <button type="button" class="button" onClick={() => editRecord(workspace, id)}>
        Edit
      </button>
      {workspace.editor.canEdit.value && (
        <IconButton icon={CopyPlus} label="Duplicate record" onClick={() => duplicateRecord(workspace, id)} />
      )}
      <IconButton
        icon={Trash2}
        label="Delete record"
        onClick={() => confirmDelete(workspace, async () => [{ id, summary }])}
      />
    </>
  );
}

export function DetailPane({ workspace }: { workspace: Workspace }) {
  const { detail } = workspace;
  const viewed = useSignal<string | undefined>(undefined);
  const [record, error] = [detail.record.value, detail.error.value];
  const isGone = error instanceof RefusedError && error.status === 404;
  const exportRecord = async ({ id, entity }: RecordDetail) =>
    saveFile(`${entity}-${shortId(id)}.json`, [await detail.exported(id)]);
  function showChangesTo({ id }: RecordDetail) {
    workspace.changes.narrowTo({ recordId: id });
    workspace.openView('changes');
  }
  return (
    <aside class="detail" aria-label="Record" aria-busy={detail.loading.value}>
      <div class="bar">
        <h2 class="one-line">
          {record?.entity ?? 'Record'} <code class="muted">{record && keyLabel(record.id)}</code>
        </h2>
        <span class="spacer" />
        {record && workspace.editor.canWrite.value && <EditingButtons workspace={workspace} record={record} />}
        {record && workspace.catalog.offers('identity') && (
          <IconButton
            icon={LocateFixed}
            label={`Reveal in ${record.entity}`}
            onClick={() =>
              reportFailure(revealRecord(workspace, { id: record.id, entity: record.entity }).then(focusGrid))
            }
          />
        )}
        {record && workspace.changes.isOffered.value && (
          <IconButton icon={Activity} label="Show changes to this record" onClick={() => showChangesTo(record)} />
        )}
        <IconButton
          icon={Link}
          label="Copy object URI"
          disabled={!record}
          onClick={() => record && reportFailure(copyText(record.id, 'the URI'))}
        />
        <IconButton
          icon={FileJson}
          label="Export record as JSON"
          disabled={!record}
          onClick={() => record && reportFailure(exportRecord(record))}
        />
        <IconButton icon={X} label="Close record" onClick={() => workspace.openRecord(undefined)} />
      </div>
      {error && (
        <Notice>
          {isGone ? 'This record no longer exists.' : error.message} {record && 'These are its last known values.'}
        </Notice>
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section class="detail-body" key={record?.entity} aria-label="Properties" tabIndex={0}>
        {record ? (
          <RecordContents workspace={workspace} record={record} viewed={viewed} />
        ) : (
          !error && <p class="placeholder">Loading…</p>
        )}
      </section>
    </aside>
  );
}

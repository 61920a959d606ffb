import { ArrowLeft, X } from 'lucide-preact';
import { RefusedError } from '../../lib/client/errors/refused-error.ts';
import { shortId } from '../../lib/protocol/object-id.ts';
import type { RecordDetail } from '../../lib/protocol/records.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { AttributeRow } from './AttributeRow.tsx';
import { RelationshipSection } from './RelationshipSection.tsx';
import './detail.css';

function RecordContents({ workspace, record }: { workspace: Workspace; record: RecordDetail }) {
  // The record's own entity, which is often not the one in the grid.
  const attributes = workspace.entityNamed(record.entity)?.attributes ?? [];
  const names = [...new Set([...attributes.map(({ name }) => name), ...Object.keys(record.attrs)])];
  return (
    <>
      <code class="object-id muted">{record.id}</code>
      <h3>Attributes</h3>
      {names.length === 0 && <p class="property muted">None</p>}
      <dl>
        {names.map((name, at) => (
          <AttributeRow key={name} workspace={workspace} record={record} name={name} attribute={attributes[at]} />
        ))}
      </dl>
      {record.relationships.length > 0 && <h3>Relationships</h3>}
      {record.relationships.map((relationship) => (
        <RelationshipSection
          key={relationship.name}
          workspace={workspace}
          record={record}
          relationship={relationship}
        />
      ))}
    </>
  );
}

export function DetailPane({ workspace, id }: { workspace: Workspace; id: string }) {
  const { detail } = workspace;
  const [record, error] = [detail.record.value, detail.error.value];
  const isGone = error instanceof RefusedError && error.status === 404;
  return (
    <aside class="detail" aria-label="Record">
      <div class="bar">
        <IconButton icon={ArrowLeft} label="Previous record" disabled={!detail.canGoBack.value} onClick={detail.back} />
        <h2 class="one-line">
          {record?.entity} <code class="muted">{shortId(id)}</code>
        </h2>
        <span class="spacer" />
        <IconButton icon={X} label="Close record" onClick={detail.close} />
      </div>
      {error && (
        <Notice>
          {isGone ? 'This record no longer exists.' : error.message} {record && 'These are its last known values.'}
        </Notice>
      )}
      <div class="detail-body" key={id}>
        {record ? (
          <RecordContents workspace={workspace} record={record} />
        ) : (
          !error && <p class="placeholder">Loading…</p>
        )}
      </div>
    </aside>
  );
}

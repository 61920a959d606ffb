import type { Signal } from '@preact/signals';
import { Eye } from 'lucide-preact';
import { useEffect } from 'preact/hooks';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import type { Attribute } from '../../lib/protocol/model.ts';
import { shortId } from '../../lib/protocol/object-id.ts';
import type { RecordDetail } from '../../lib/protocol/records.ts';
import type { Value } from '../../lib/protocol/values.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { Notice } from '../controls/Notice.tsx';
import { useResource } from '../controls/use-resource.ts';
import { ValueText } from '../values/ValueText.tsx';
import { ContentViewer } from '../viewer/ContentViewer.tsx';
import { PropertyRow } from './PropertyRow.tsx';

/** The viewer stays open from record to record, but asks before it fetches more than this. */
const MAX_UNASKED_BYTES = 5_000_000;
const SETTLE_MS = 500;

interface Props {
  workspace: Workspace;
  record: RecordDetail;
  name: string;
  attribute: Attribute | undefined;
  /** The attribute whose content is on show. */
  viewed: Signal<string | undefined>;
}

const storedSize = (value: Value | undefined) =>
  typeof value === 'object' && value !== null && value.type !== 'composite' ? (value.bytes ?? 0) : undefined;

function Content({ workspace, record, name }: Props) {
  const bytes = useResource<Uint8Array<ArrayBuffer>>(record.id);
  const value = entryNamed(record.attrs, name);
  const isAtHand = typeof value === 'string' && !record.truncated?.includes(name);
  const load = () =>
    bytes.load(async (signal) => {
      const read = isAtHand ? new TextEncoder().encode(value) : await workspace.detail.bytes(record.id, name, signal);
      const shown = bytes.data.peek();
      return shown?.length === read.length && shown.every((byte, at) => byte === read[at]) ? shown : read;
    });
  const isLarge = (storedSize(value) ?? 0) > MAX_UNASKED_BYTES;
  useEffect(() => void (isLarge ? bytes.clear() : load()), [bytes, isAtHand ? value : storedSize(value)]);
  // Content can change and keep its size, so it is read again once the data has stopped changing.
  useEffect(() => {
    const timer = setTimeout(() => !isAtHand && !isLarge && load(), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [bytes, isAtHand, isLarge, workspace.catalog.revision.value]);

  if (bytes.error.value) return <Notice>{bytes.error.value.message}</Notice>;
  if (bytes.data.value) {
    return (
      <ContentViewer
        bytes={bytes.data.value}
        isText={typeof value === 'string'}
        fileName={`${record.entity}-${shortId(record.id)}-${name}`}
      />
    );
  }
  if (!isLarge || bytes.loading.value) return <p class="muted">Loading…</p>;
  return (
    <button type="button" class="link" onClick={load}>
      This value is large. Load it
    </button>
  );
}

export function AttributeRow(props: Props) {
  const { workspace, record, name, attribute, viewed } = props;
  const value = entryNamed(record.attrs, name);
  const isText = typeof value === 'string' && value !== '' && attribute?.type === 'String';
  const canView = isText || (storedSize(value) !== undefined && workspace.catalog.offers('value'));
  const saved = entryNamed(record.savedAttrs, name);
  const isViewed = canView && viewed.value === name;
  return (
    <PropertyRow
      name={name}
      attribute={attribute}
      value={value}
      cut={record.truncated?.includes(name) ?? false}
      beat={workspace.detail.highlights.beatOf(record.id, name)}
      saved={
        saved !== undefined && (
          <ValueText value={saved} attribute={attribute} cut={record.savedTruncated?.includes(name) ?? false} />
        )
      }
      below={isViewed && <Content {...props} />}
    >
      {canView && (
        <button
          type="button"
          class="view-button"
          title="View content"
          aria-label={`View ${name}`}
          aria-expanded={isViewed}
          onClick={() => {
            viewed.value = isViewed ? undefined : name;
          }}
        >
          <Eye size={12} aria-hidden="true" />
        </button>
      )}
    </PropertyRow>
  );
}

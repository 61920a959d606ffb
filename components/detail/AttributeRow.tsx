import type { Signal } from '@preact/signals';
import { Eye } from 'lucide-preact';
import { useEffect } from 'preact/hooks';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import { valueAt } from '../../lib/protocol/elements.ts';
import type { Attribute } from '../../lib/protocol/model.ts';
import { shortId } from '../../lib/protocol/object-id.ts';
import type { RecordDetail } from '../../lib/protocol/records.ts';
import type { Value } from '../../lib/protocol/values.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { Notice } from '../controls/Notice.tsx';
import { useResource } from '../controls/use-resource.ts';
import { elementsOf, ValueText } from '../values/ValueText.tsx';
import { ContentViewer } from '../viewer/ContentViewer.tsx';
import { PropertyRow } from './PropertyRow.tsx';

/** The viewer stays open from record to record, but asks before it fetches more than this. */
const MAX_UNASKED_BYTES = 5_000_000;
const SETTLE_MS = 500;

interface Props {
  workspace: Workspace;
  record: RecordDetail;
  /** An attribute's name, or an element's dotted key. */
  name: string;
  attribute: Attribute | undefined;
  /** The attribute whose content is on show. */
  viewed: Signal<string | undefined>;
}

const storedSize = (value: Value | undefined) =>
  typeof value === 'object' && value !== null && value.type !== 'composite' ? (value.bytes ?? 0) : undefined;

const canFetch = ({ catalog }: Workspace, key: string) => catalog.offers(key.includes('.') ? 'elements' : 'value');

function Content({ workspace, record, name }: Props) {
  const bytes = useResource<Uint8Array<ArrayBuffer>>(record.id);
  const value = valueAt(record.attrs, name);
  // The replacement character may stand for stored bytes that are not UTF-8.
  const mayBeRepaired = typeof value === 'string' && value.includes('\ufffd') && canFetch(workspace, name);
  const isAtHand = typeof value === 'string' && !record.truncated?.includes(name) && !mayBeRepaired;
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
  const value = valueAt(record.attrs, name);
  const isText = typeof value === 'string' && value !== '' && attribute?.type === 'String';
  const canView = isText || (storedSize(value) !== undefined && canFetch(workspace, name));
  const saved = entryNamed(record.savedAttrs, name);
  const elements = typeof value === 'object' && value?.type === 'composite' ? elementsOf(value, attribute) : undefined;
  const isViewed = canView && viewed.value === name;
  return (
    <PropertyRow
      name={name.slice(name.lastIndexOf('.') + 1)}
      attribute={attribute}
      value={value}
      cut={record.truncated?.includes(name) ?? false}
      beat={workspace.detail.highlights.beatOf(record.id, name)}
      saved={
        saved !== undefined && (
          <ValueText value={saved} attribute={attribute} cut={record.savedTruncated?.includes(name) ?? false} />
        )
      }
      elements={elements?.map((element) => (
        <AttributeRow key={element.name} {...props} name={`${name}.${element.name}`} attribute={element.attribute} />
      ))}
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

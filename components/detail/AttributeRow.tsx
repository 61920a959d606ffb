import { entryNamed } from '../../lib/protocol/dictionary.ts';
import type { Attribute } from '../../lib/protocol/model.ts';
import { shortId } from '../../lib/protocol/object-id.ts';
import type { RecordDetail } from '../../lib/protocol/records.ts';
import { offers } from '../../lib/protocol/server.ts';
import { cutText } from '../../lib/protocol/text.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { Notice } from '../controls/Notice.tsx';
import { PropertyRow } from './PropertyRow.tsx';
import { saveFile } from './save-file.ts';
import { useResource } from './use-resource.ts';

// Laying out more than this freezes the panel for seconds; the rest can be downloaded.
const MAX_SHOWN_LENGTH = 200_000;

interface Props {
  workspace: Workspace;
  record: RecordDetail;
  name: string;
  attribute: Attribute | undefined;
}

/** One of a record's attributes, with the means to fetch a value that did not come whole. */
export function AttributeRow({ workspace: { detail, health }, record, name, attribute }: Props) {
  const wholeText = useResource<string>(record);
  const download = useResource<void>(record);
  const whole = wholeText.data.value;
  const shown = whole === undefined ? entryNamed(record.attrs, name) : cutText(whole, MAX_SHOWN_LENGTH);
  const isCut = whole === undefined ? (record.truncated?.includes(name) ?? false) : shown !== whole;
  const hasBytes = typeof shown === 'object' && shown !== null && shown.type !== 'composite';
  const canFetch = offers(health.value, 'value');
  const error = wholeText.error.value ?? download.error.value;

  const showMore = () =>
    wholeText.load(async (signal) =>
      new TextDecoder('utf-8', { ignoreBOM: true }).decode(await detail.bytes(record.id, name, signal)),
    );
  const save = () =>
    download.load(async (signal) => {
      const fileName = `${record.entity}-${shortId(record.id)}-${name}.${hasBytes ? 'bin' : 'txt'}`;
      saveFile(fileName, await detail.bytes(record.id, name, signal));
    });

  return (
    <PropertyRow name={name} attribute={attribute} value={shown} cut={isCut}>
      {canFetch && isCut && whole === undefined && (
        <button type="button" class="link" disabled={wholeText.loading.value} onClick={showMore}>
          Show more
        </button>
      )}
      {canFetch && (isCut || hasBytes) && (
        <button type="button" class="link" disabled={download.loading.value} onClick={save}>
          Download
        </button>
      )}
      {error && <Notice>{error.message}</Notice>}
    </PropertyRow>
  );
}

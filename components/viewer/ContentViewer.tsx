import { useSignal } from '@preact/signals';
import { Copy, Download } from 'lucide-preact';
import { useMemo } from 'preact/hooks';
import { recognize } from '../../lib/content/recognize.ts';
import { formatQuantity } from '../../lib/table/count-text.ts';
import { copyText } from '../controls/clipboard.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { saveFile } from '../controls/save-file.ts';
import { reportFailure } from '../controls/Toast.tsx';
import { ImageView } from './ImageView.tsx';
import { PagedText } from './PagedText.tsx';
import { TreeView } from './TreeView.tsx';
import './viewer.css';

interface Props {
  bytes: Uint8Array<ArrayBuffer>;
  isText: boolean;
  /** Without an extension. */
  fileName: string;
}

export function ContentViewer({ bytes, isText, fileName }: Props) {
  const { name, extension, imageType, tree, text } = useMemo(() => recognize(bytes, isText), [bytes]);
  const chosen = useSignal<string | undefined>(undefined);
  const views = Object.entries({
    Image: imageType !== undefined && <ImageView bytes={bytes} type={imageType} />,
    Tree: tree !== undefined && (
      <div class="tree">
        <TreeView node={tree} />
      </div>
    ),
    Text: text !== undefined && <PagedText key="text" content={text} />,
    Hex: <PagedText key="hex" content={bytes} />,
  }).filter(([, view]) => view);
  const [shownName, shownView] = views.find(([viewName]) => viewName === chosen.value) ?? views[0] ?? [];

  return (
    <div class="viewer">
      <div class="bar">
        <span class="kind muted one-line">
          {name} · {formatQuantity(bytes.length, 'byte')}
        </span>
        <span class="spacer" />
        {views.map(([viewName]) => (
          <button
            key={viewName}
            type="button"
            class="text-button"
            aria-pressed={viewName === shownName}
            onClick={() => {
              chosen.value = viewName;
            }}
          >
            {viewName}
          </button>
        ))}
        {text !== undefined && (
          <IconButton icon={Copy} label="Copy text" onClick={() => reportFailure(copyText(text, 'the text'))} />
        )}
        <IconButton icon={Download} label="Download" onClick={() => saveFile(`${fileName}.${extension}`, [bytes])} />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section class="viewer-body" aria-label="Content" tabIndex={0}>
        {shownView}
      </section>
    </div>
  );
}

import { useSignal } from '@preact/signals';
import { useLayoutEffect } from 'preact/hooks';
import type { FileTools } from '../../lib/state/copies/file-tools.ts';
import type { Opening } from '../../lib/state/opening.ts';
import { Notice } from '../controls/Notice.tsx';
import { droppedFiles } from './dropped-files.ts';
import './opening.css';

/** A file dropped on an attribute's file field is meant for that field. */
const isOurs = ({ dataTransfer, target }: DragEvent) =>
  dataTransfer?.types.includes('Files') && !(target instanceof HTMLInputElement && target.type === 'file');

/** Takes files dropped anywhere on the page, and shows how opening them goes. */
export function DropTarget({ opening, tools }: { opening: Opening; tools: FileTools }) {
  const isHovering = useSignal(false);
  // A plain effect would leave a moment in which the page is drawn and a drop is lost.
  useLayoutEffect(() => {
    function handle(event: DragEvent) {
      isHovering.value = event.type === 'dragover' && Boolean(isOurs(event));
      if (!isOurs(event)) return;
      event.preventDefault();
      if (event.type !== 'drop' || !event.dataTransfer) return;
      const claim = tools.dropClaim.peek();
      if (!claim) tools.browsing.peek()?.leave();
      void (claim?.take ?? opening.open)(droppedFiles(event.dataTransfer));
    }
    const listening = new AbortController();
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, handle, { signal: listening.signal });
    return () => listening.abort();
  }, [opening]);

  const [progress, error] = [opening.progress.value, opening.error.value];
  const dismiss = (title: string) => (
    <button type="button" class="link" onClick={opening.cancel}>
      {title}
    </button>
  );
  return (
    <>
      {isHovering.value && <div class="drop-hint">{tools.dropClaim.value?.hint ?? 'Drop to open'}</div>}
      {progress && (
        <div class="opening bar" role="status">
          <progress aria-label="Opening" {...(progress.fraction !== undefined && { value: progress.fraction })} />
          <span class="one-line">{progress.step}…</span>
          {dismiss('Cancel')}
        </div>
      )}
      {error && (
        <div class="opening">
          <Notice>
            <p>
              <strong>Nothing was opened.</strong> {error.message} {dismiss('Dismiss')}
            </p>
          </Notice>
        </div>
      )}
    </>
  );
}

import { useRef } from 'preact/hooks';
import type { Opening } from '../../lib/state/opening.ts';
import { pickedFiles } from './dropped-files.ts';
import './opening.css';

const SAMPLE_NAME = 'Library.sqlite';

function Picker({ opening, title, isFolder = false }: { opening: Opening; title: string; isFolder?: boolean }) {
  const input = useRef<HTMLInputElement>(null);

  function open(field: HTMLInputElement) {
    const files = [...(field.files ?? [])];
    // So that choosing the same file again, once it has changed, counts as a change.
    field.value = '';
    if (files.length > 0) void opening.open(() => pickedFiles(files));
  }

  return (
    <>
      <button type="button" class="button" onClick={() => input.current?.click()}>
        {title}
      </button>
      <input
        ref={input}
        type="file"
        name={isFolder ? 'folder' : 'files'}
        hidden
        multiple
        {...(isFolder && { webkitdirectory: true })}
        onChange={({ currentTarget }) => open(currentTarget)}
      />
    </>
  );
}

export const openSample = (opening: Opening) =>
  opening.open(async (signal) => [
    { path: SAMPLE_NAME, blob: await (await fetch(`/sample/${SAMPLE_NAME}`, { signal })).blob() },
  ]);

export function OpenFiles({ opening, lead = 'Or drop' }: { opening: Opening; lead?: string }) {
  return (
    <section class="open-files" aria-label="Open a store file">
      <p>
        {lead} a store with its <code>-wal</code>, a folder, an <code>.xcappdata</code> or a zip here. Stores of up to 2
        GiB open read-only, and nothing leaves this computer.
      </p>
      <div>
        <Picker opening={opening} title="Open files…" />
        <Picker opening={opening} title="Open a folder…" isFolder />
        <button type="button" class="button" onClick={() => openSample(opening)}>
          Try the sample store
        </button>
      </div>
    </section>
  );
}

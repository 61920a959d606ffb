import type { Opening } from '../../lib/state/opening.ts';
import { Picker } from './Picker.tsx';
import './opening.css';

const SAMPLE_NAME = 'Library.sqlite';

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
        <Picker onPick={opening.open} title="Open files…" />
        <Picker onPick={opening.open} title="Open a folder…" isFolder />
        <button type="button" class="button" onClick={() => openSample(opening)}>
          Try the sample store
        </button>
      </div>
    </section>
  );
}

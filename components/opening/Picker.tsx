import { useRef } from 'preact/hooks';
import type { ListFiles } from '../../lib/state/opening.ts';
import { pickedFiles } from './dropped-files.ts';

interface Props {
  title: string;
  onPick(listFiles: ListFiles): unknown;
  /** Default: false. */
  isFolder?: boolean;
  /** Default: `button`. */
  look?: 'button' | 'text-button';
}

export function Picker({ onPick, title, isFolder = false, look = 'button' }: Props) {
  const input = useRef<HTMLInputElement>(null);

  function open(field: HTMLInputElement) {
    const files = [...(field.files ?? [])];
    // So that choosing the same file again, once it has changed, counts as a change.
    field.value = '';
    if (files.length > 0) onPick(() => pickedFiles(files));
  }

  return (
    <>
      <button type="button" class={look} onClick={() => input.current?.click()}>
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

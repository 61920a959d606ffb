import { useSignal } from '@preact/signals';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Entity } from '../../lib/protocol/model.ts';
import { formatCount } from '../../lib/table/count-text.ts';
import { comboboxProps, OptionList, steppedHighlight } from '../controls/OptionList.tsx';
import { entitiesMatching } from './matching.ts';

const LIST_ID = 'entity-options';

interface Props {
  entities: Entity[];
  /** With no name if none was chosen. */
  onClose: (name?: string) => void;
}

export function EntityJump({ entities, onClose }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const text = useSignal('');
  const highlighted = useSignal(0);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const matches = entitiesMatching(entities, text.value);
  const options = matches.map(({ name, count, parent }) => ({
    label: name,
    detail: (parent ? `a ${parent} · ` : '') + formatCount(count),
  }));

  function handleKey(event: KeyboardEvent) {
    event.stopPropagation();
    const stepped = steppedHighlight(event.key, highlighted.value, matches.length || 1);
    if (stepped !== undefined) highlighted.value = stepped;
    else if (event.key === 'Enter' && matches.length > 0) onClose(matches[highlighted.value]?.name);
    else if (event.key === 'Escape') onClose();
    else return;
    event.preventDefault();
  }

  return (
    <dialog
      ref={dialog}
      class="entity-jump"
      aria-label="Open an entity"
      onClose={() => onClose()}
      onPointerDown={(event) => event.target === dialog.current && onClose()}
    >
      <input
        type="text"
        {...comboboxProps(LIST_ID, matches.length > 0, highlighted.value)}
        aria-label="Entity name"
        placeholder="Open an entity by name"
        value={text.value}
        onInput={(event) => {
          text.value = event.currentTarget.value;
          highlighted.value = 0;
        }}
        onKeyDown={handleKey}
      />
      {matches.length > 0 ? (
        <OptionList
          id={LIST_ID}
          label="Entities"
          options={options}
          highlighted={highlighted.value}
          onChoose={(at) => onClose(matches[at]?.name)}
        />
      ) : (
        <p class="placeholder">No entity matches.</p>
      )}
    </dialog>
  );
}

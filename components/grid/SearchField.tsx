import { useSignal } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';
import type { Entity } from '../../lib/protocol/model.ts';
import type { Records } from '../../lib/state/records.ts';

// Each search is a fetch on the app's own queue, so none is sent in the middle of a word.
const TYPING_PAUSE_MS = 200;

interface Props {
  entity: Entity;
  records: Records;
  canSearchAll: boolean;
}

export function SearchField({ entity, records, canSearchAll }: Props) {
  const text = useSignal(records.query.value?.search ?? '');
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  const searchable = entity.attributes.filter((attribute) => attribute.searchable);

  return (
    <>
      <input
        type="search"
        aria-label="Search records"
        placeholder={searchable.length > 0 ? `Search ${entity.name}` : 'No text to search'}
        disabled={searchable.length === 0}
        spellcheck={false}
        value={text.value}
        onInput={(event) => {
          text.value = event.currentTarget.value;
          clearTimeout(timer.current);
          timer.current = setTimeout(() => void records.search(text.value), TYPING_PAUSE_MS);
        }}
      />
      {searchable.length > 1 && (
        <select
          aria-label="Attribute to search"
          value={records.query.value?.searchAttr ?? ''}
          onChange={(event) => records.searchIn(event.currentTarget.value || undefined)}
        >
          {canSearchAll && <option value="">All text</option>}
          {searchable.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      )}
    </>
  );
}

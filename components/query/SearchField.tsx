import { useSignal } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';
import type { TabProps } from '../grid/actions.ts';

export const SEARCH_ID = 'search';

// Each search is a fetch on the app's own queue, so none is sent in the middle of a word.
export const TYPING_PAUSE_MS = 200;

export function SearchField({ workspace, tab }: TabProps) {
  const { search, searchAttr } = tab.query.value;
  const typing = useSignal<string | undefined>(undefined);
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  const searchable = tab.entity.value.attributes.filter((attribute) => attribute.searchable);

  function type(text: string) {
    typing.value = text;
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      workspace.setQuery({ search: text }, search === '' || text === '' ? 'push' : 'replace');
      typing.value = undefined;
    }, TYPING_PAUSE_MS);
  }

  return (
    <>
      <input
        id={SEARCH_ID}
        type="search"
        aria-label="Search records"
        placeholder={searchable.length > 0 ? 'Search' : 'No text to search'}
        disabled={searchable.length === 0}
        autocomplete="off"
        spellcheck={false}
        value={typing.value ?? search}
        onInput={(event) => type(event.currentTarget.value)}
      />
      {searchable.length > 1 && (
        <select
          aria-label="Attribute to search"
          value={searchAttr ?? ''}
          onChange={(event) => workspace.setQuery({ searchAttr: event.currentTarget.value || undefined })}
        >
          {workspace.catalog.offers('searchAll') && <option value="">All text</option>}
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

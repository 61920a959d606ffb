import { useSignal } from '@preact/signals';
import { ListFilter } from 'lucide-preact';
import type { PredicateError } from '../../lib/predicate/predicate-error.ts';
import { readPredicate } from '../../lib/state/tab.ts';
import { EntryForm } from '../controls/EntryForm.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { openMenu } from '../controls/Menu.tsx';
import { Notice } from '../controls/Notice.tsx';
import { announce } from '../controls/Toast.tsx';
import type { TabProps } from '../grid/actions.ts';
import { FilterField } from './FilterField.tsx';
import { filterMenu } from './filter-menu.ts';
import { SearchField } from './SearchField.tsx';
import './query.css';

function Fault({ text, fault: { span, message } }: { text: string; fault: PredicateError }) {
  return (
    <Notice>
      <p>
        <code class="filter-fault">
          {text.slice(0, span.start)}
          <mark>{text.slice(span.start, span.end) || ' … '}</mark>
          {text.slice(span.end)}
        </code>
        <br />
        {message}
      </p>
    </Notice>
  );
}

export function QueryBar({ workspace, tab }: TabProps) {
  const submitted = useSignal<string | undefined>(undefined);
  const naming = useSignal<string | undefined>(undefined);
  const draft = tab.filterDraft.value;
  // Half-typed text is not scolded; text that was submitted, or that came from a link or an older model, is.
  const isFinished = draft === submitted.value || draft === tab.query.value.filter;
  const canFilter = workspace.catalog.offers('filter');
  const fault = canFilter && isFinished ? readPredicate(draft, tab.scope.value).error : undefined;

  function apply(text: string): PredicateError | undefined {
    tab.filterDraft.value = text;
    submitted.value = text;
    const { filter, error } = readPredicate(text, tab.scope.value);
    if (!error) workspace.setQuery({ filter: text });
    if (filter) tab.savedFilters.noteUse(text.trim());
    return error;
  }

  function nameFilter(text: string | undefined) {
    naming.value = text;
  }

  async function save(typedName: string) {
    const text = naming.value ?? '';
    const name = typedName.trim() || text;
    if (tab.savedFilters.saved.value.some((each) => each.name === name && each.text !== text)) {
      return announce(`Another filter is called “${name}”. Choose a different name.`);
    }
    tab.savedFilters.save(name, text);
    nameFilter(undefined);
  }

  return (
    <>
      <div class="bar query-bar">
        <SearchField workspace={workspace} tab={tab} />
        {canFilter && (
          <div class="filter">
            <FilterField tab={tab} isInvalid={fault !== undefined} onApply={apply} />
            <IconButton
              icon={ListFilter}
              label="Saved and recent filters"
              onClick={(button) => openMenu(button, () => filterMenu(tab, apply, () => nameFilter(draft.trim())))}
            />
          </div>
        )}
      </div>
      {fault && <Fault text={draft} fault={fault} />}
      {naming.value !== undefined && (
        <div class="save-filter">
          <EntryForm
            label="Filter name"
            placeholder={`A name for ${naming.value}`}
            action="Save"
            busy={false}
            onSubmit={save}
            onCancel={() => nameFilter(undefined)}
          />
        </div>
      )}
    </>
  );
}

import { useSignal } from '@preact/signals';
import { foldText } from '../../lib/protocol/text.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { formatCount } from '../values/format.ts';
import './entities.css';

export function EntityList({ workspace }: { workspace: Workspace }) {
  const filter = useSignal('');
  const needle = foldText(filter.value.trim());
  const matches = workspace.entities.value?.filter(({ name }) => foldText(name).includes(needle)) ?? [];
  return (
    <nav class="entities" aria-label="Entities">
      <div class="bar">
        <input
          type="search"
          aria-label="Filter entities"
          placeholder="Filter entities"
          spellcheck={false}
          value={filter.value}
          onInput={(event) => {
            filter.value = event.currentTarget.value;
          }}
          onKeyDown={(event) => {
            if (event.key === 'Enter' && matches[0]) void workspace.openEntity(matches[0].name);
          }}
        />
      </div>
      <ul>
        {matches.map(({ name, count, abstract, parent }) => (
          <li key={name}>
            <button
              type="button"
              data-entity={name}
              title={[name, abstract && 'abstract', parent && `inherits from ${parent}`].filter(Boolean).join(', ')}
              aria-current={name === workspace.entity.value?.name}
              onClick={() => workspace.openEntity(name)}
            >
              <span class={abstract ? 'one-line abstract' : 'one-line'}>{name}</span>
              <span class="count">{formatCount(count)}</span>
            </button>
          </li>
        ))}
      </ul>
      {matches.length === 0 && needle !== '' && <p class="placeholder">No entity matches “{filter.value}”.</p>}
    </nav>
  );
}

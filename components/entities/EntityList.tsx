import { useSignal } from '@preact/signals';
import { CornerDownRight } from 'lucide-preact';
import type { Entity } from '../../lib/protocol/model.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { formatCount } from '../../lib/table/count-text.ts';
import { namedLike } from './matching.ts';
import './entities.css';

const INDENT = 12;

/** Each entity under its parent. */
function inTreeOrder(entities: Entity[], siblings: Entity[], depth: number): [Entity, number][] {
  return siblings.flatMap((entity) => [
    [entity, depth],
    ...inTreeOrder(
      entities,
      entities.filter(({ parent }) => parent === entity.name),
      depth + 1,
    ),
  ]);
}

export function EntityList({ workspace }: { workspace: Workspace }) {
  const filter = useSignal('');
  const entities = workspace.catalog.entities.value ?? [];
  const matches = namedLike(entities, filter.value);
  const roots = entities.filter(({ parent }) => !workspace.catalog.entityNamed(parent ?? undefined));
  const listed =
    filter.value.trim() === ''
      ? inTreeOrder(entities, roots, 0)
      : matches.map((entity): [Entity, number] => [entity, 0]);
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
            if (event.key === 'Enter' && matches[0]) workspace.openEntity(matches[0].name);
          }}
        />
      </div>
      <ul>
        {listed.map(([{ name, count, abstract, parent }, depth]) => (
          <li key={name}>
            <button
              type="button"
              data-entity={name}
              title={[name, abstract && 'abstract', parent && `inherits from ${parent}`].filter(Boolean).join(', ')}
              aria-current={name === workspace.tab.value?.name}
              onClick={() => workspace.openEntity(name)}
            >
              {depth > 0 && (
                <CornerDownRight
                  class="muted"
                  size={11}
                  style={{ marginLeft: `${(depth - 1) * INDENT + 2}px` }}
                  aria-hidden="true"
                />
              )}
              <span class={abstract ? 'one-line abstract' : 'one-line'}>{name}</span>
              <span class="count">{formatCount(count)}</span>
            </button>
          </li>
        ))}
      </ul>
      {listed.length === 0 && entities.length > 0 && <p class="placeholder">No entity matches “{filter.value}”.</p>}
    </nav>
  );
}

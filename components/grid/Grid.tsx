import type { ComponentChildren } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import { type Attribute, type Entity, isNumeric } from '../../lib/protocol/model.ts';
import { shortId } from '../../lib/protocol/object-id.ts';
import type { Row } from '../../lib/protocol/records.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { ValueText } from '../values/ValueText.tsx';
import { ColumnHeader } from './ColumnHeader.tsx';

/** What names a record comes first; the rest keep the server's order. */
function inColumnOrder(attributes: Attribute[]): Attribute[] {
  const leading = ['name', 'title'].flatMap((name) => attributes.filter((attribute) => attribute.name === name));
  return [...leading, ...attributes.filter((attribute) => !leading.includes(attribute))];
}

function moveSelection(event: KeyboardEvent) {
  const row = event.currentTarget as HTMLElement;
  const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling, Enter: row }[event.key];
  if (!(next instanceof HTMLElement)) return;
  event.preventDefault();
  next.focus();
  next.click();
}

interface Props {
  workspace: Workspace;
  entity: Entity;
  rows: Row[];
  /** Shown under the table. */
  children: ComponentChildren;
}

export function Grid({ workspace, entity, rows, children }: Props) {
  const { records, detail } = workspace;
  const attributes = inColumnOrder(entity.attributes);
  const hasSubentities = workspace.entities.value?.some(({ parent }) => parent === entity.name);
  const selectedId = detail.firstId.value;
  const tabStop = rows.find(({ id }) => id === selectedId) ?? rows[0];
  const scroller = useRef<HTMLDivElement>(null);
  useEffect(() => {
    scroller.current?.scrollTo({ top: 0 });
  }, [rows[0]?.id]);

  return (
    <div class="grid-scroller" ref={scroller}>
      <table class="grid" aria-label={`${entity.name} records`} aria-busy={records.loading.value}>
        <thead>
          <tr>
            <th scope="col" class="muted">
              Key
            </th>
            {hasSubentities && (
              <th scope="col" class="muted">
                Entity
              </th>
            )}
            {attributes.map((attribute) => (
              <ColumnHeader key={attribute.name} attribute={attribute} records={records} />
            ))}
            <td class="filler" />
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr
              key={row.id}
              tabIndex={row === tabStop ? 0 : -1}
              aria-current={row.id === selectedId}
              onClick={() => detail.open(row.id)}
              onKeyDown={moveSelection}
            >
              <td>
                <code class="muted">{shortId(row.id)}</code>
              </td>
              {hasSubentities && <td class="muted">{row.entity}</td>}
              {attributes.map((attribute) => (
                <td
                  key={attribute.name}
                  class={isNumeric(attribute.type) ? 'numeric' : undefined}
                  data-attribute={attribute.name}
                >
                  <ValueText
                    value={entryNamed(row.attrs, attribute.name)}
                    attribute={attribute}
                    cut={row.truncated?.includes(attribute.name) ?? false}
                    inline
                  />
                </td>
              ))}
              <td class="filler" />
            </tr>
          ))}
        </tbody>
      </table>
      {children}
    </div>
  );
}

import type { Change } from '../../lib/protocol/changes.ts';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import { namesFirst } from '../../lib/protocol/summary.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { keyLabel } from '../values/key-label.ts';
import { PropertyValueText } from './PropertyValueText.tsx';

export const PAST_TENSE = { insert: 'inserted', update: 'updated', delete: 'deleted' };

/** One object's change, field by field. */
export function ChangeItem({ workspace, change }: { workspace: Workspace; change: Change }) {
  const { kind, id, entity, summary, before = {}, after = {}, truncated } = change;
  // Not followed: counts change far more often than a type does.
  const attributes = workspace.catalog.entities.peek()?.find(({ name }) => name === entity)?.attributes;
  const fields = namesFirst(
    [...new Set([...Object.keys(before), ...Object.keys(after)])].sort().map((name) => ({ name })),
  );
  const key = `${entity} ${keyLabel(id)}`;

  const side = (values: typeof before, name: string) => (
    <PropertyValueText
      value={entryNamed(values, name)}
      attribute={attributes?.find((attribute) => attribute.name === name)}
      mayBeCut={truncated?.includes(name) ?? false}
      onOpen={(other) => workspace.openRecord(other)}
    />
  );

  return (
    <li class="change" data-kind={kind}>
      <button type="button" class="subject" title={id} onClick={() => workspace.openRecord(id)}>
        <span class="verb">{PAST_TENSE[kind]}</span>
        <span class="link one-line">{summary ?? key}</span>
        {summary !== undefined && summary !== key && <code class="muted one-line">{key}</code>}
      </button>
      {fields.length > 0 && (
        <dl>
          {fields.map(({ name }) => (
            <div key={name} data-field={name}>
              <dt>{name}</dt>
              <dd>
                {kind !== 'insert' && <del>{side(before, name)}</del>}
                {kind === 'update' && <span class="muted"> → </span>}
                {kind !== 'delete' && <ins>{side(after, name)}</ins>}
              </dd>
            </div>
          ))}
        </dl>
      )}
    </li>
  );
}

import { useSignal } from '@preact/signals';
import type { Change, PropertyValue } from '../../lib/protocol/changes.ts';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import { namesFirst } from '../../lib/protocol/summary.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { Disclosure } from '../controls/Disclosure.tsx';
import { keyLabel } from '../values/key-label.ts';
import { isToMany, MembersChange } from './MembersChange.tsx';
import { PropertyValueText } from './PropertyValueText.tsx';
import { useLabel } from './use-label.ts';

export const PAST_TENSE = { insert: 'inserted', update: 'updated', delete: 'deleted' };

interface Props {
  workspace: Workspace;
  change: Change;
  startsFolded: boolean;
}

function FieldChange({ workspace, change, name }: Omit<Props, 'startsFolded'> & { name: string }) {
  const { kind, entity, truncated } = change;
  const before = entryNamed(change.before, name);
  const after = entryNamed(change.after, name);
  if (isToMany(before) || isToMany(after)) return <MembersChange workspace={workspace} before={before} after={after} />;
  // Not followed: counts change far more often than a type does.
  const attributes = workspace.catalog.entities.peek()?.find((each) => each.name === entity)?.attributes;
  const side = (value: PropertyValue | undefined) => (
    <PropertyValueText
      workspace={workspace}
      value={value}
      attribute={attributes?.find((attribute) => attribute.name === name)}
      mayBeCut={truncated?.includes(name) ?? false}
    />
  );
  return (
    <>
      {kind !== 'insert' && <del>{side(before)}</del>}
      {kind === 'update' && <span class="muted"> → </span>}
      {kind !== 'delete' && <ins>{side(after)}</ins>}
    </>
  );
}

/** One object's change, field by field. */
export function ChangeItem({ workspace, change, startsFolded }: Props) {
  const { kind, id, entity, before = {}, after = {} } = change;
  const isOpen = useSignal(!startsFolded);
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])].sort();
  const fields = namesFirst(names.map((name) => ({ name })));
  const key = `${entity} ${keyLabel(id)}`;
  const label = useLabel(workspace, id, change.summary, { ...before, ...after }) ?? key;

  return (
    <li class="change" data-kind={kind}>
      <div class="subject-line">
        {fields.length > 0 && (
          <Disclosure
            isOpen={isOpen.value}
            label={`Values of ${key}`}
            onToggle={() => {
              isOpen.value = !isOpen.value;
            }}
          />
        )}
        <button type="button" class="subject" title={id} onClick={() => workspace.openRecord(id)}>
          <span class="verb">{PAST_TENSE[kind]}</span>
          <span class="link one-line" dir="auto">
            {label}
          </span>
          {label !== key && <code class="muted one-line">{key}</code>}
        </button>
      </div>
      {fields.length > 0 && isOpen.value && (
        <dl>
          {fields.map(({ name }) => (
            <div key={name} data-field={name}>
              <dt>{name}</dt>
              <dd>
                <FieldChange workspace={workspace} change={change} name={name} />
              </dd>
            </div>
          ))}
        </dl>
      )}
    </li>
  );
}

import type { InputError } from '../../lib/edit/input-error.ts';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import type { Attribute } from '../../lib/protocol/model.ts';
import { abridge } from '../../lib/protocol/text.ts';
import type { Value } from '../../lib/protocol/values.ts';
import { isEditable } from '../../lib/protocol/writing.ts';
import type { Draft } from '../../lib/state/editing/draft.ts';
import type { Editor } from '../../lib/state/editing/editor.ts';
import { formatQuantity } from '../../lib/table/count-text.ts';
import { Notice } from '../controls/Notice.tsx';
import { reportFailure } from '../controls/Toast.tsx';
import { nextFrame } from '../grid/focus.ts';
import { ValueText } from '../values/ValueText.tsx';
import { Control } from './Control.tsx';
import './editing.css';

const MAX_COMPARED_LENGTH = 2000;
const LONG_TEXT_SHOWN = 80;

interface Props {
  draft: Draft;
  attribute: Attribute;
}

export function Fault({ fault, onChoose }: { fault: InputError; onChoose?: (text: string) => void }) {
  return (
    <Notice>
      <p>{fault.message}</p>
      {fault.choices.length > 0 && (
        <div class="choices">
          {fault.choices.map((choice) => (
            <button key={choice} type="button" class="button" onClick={() => onChoose?.(choice)}>
              {choice}
            </button>
          ))}
        </div>
      )}
    </Notice>
  );
}

export function ComparedValue({ value, attribute }: { value: Value | undefined; attribute?: Attribute }) {
  return (
    <ValueText value={typeof value === 'string' ? abridge(value, MAX_COMPARED_LENGTH) : value} attribute={attribute} />
  );
}

function Conflict({ draft, attribute }: Props) {
  const { name } = attribute;
  const { isNil, text, file } = draft.inputOf(attribute);
  return (
    <Notice warning>
      <p class="theirs">
        The app has changed this to <ComparedValue value={draft.conflicts.value.get(name)} attribute={attribute} />
      </p>
      <p class="mine">
        Yours is <ComparedValue value={isNil ? null : (file?.name ?? text)} />
      </p>
      <div class="choices">
        <button type="button" class="button" onClick={() => draft.settle(name, 'mine')}>
          Keep mine
        </button>
        <button type="button" class="button" onClick={() => draft.settle(name, 'theirs')}>
          Use the app’s
        </button>
      </div>
    </Notice>
  );
}

function describe({ draft, attribute }: Props): string {
  const { name, type } = attribute;
  if (type === 'Date')
    return `Date, in ${draft.zone === 'utc' ? 'UTC' : Intl.DateTimeFormat().resolvedOptions().timeZone} unless it ends in an offset`;
  const [held, { file, isNil }] = [entryNamed(draft.base.value, name), draft.inputOf(attribute)];
  if (type !== 'Binary' || isNil) return type;
  if (file) return `Binary, from ${file.name}`;
  return typeof held === 'object' && held?.type === 'binary'
    ? `Binary, keeps its ${formatQuantity(held.bytes, 'byte')}`
    : type;
}

/** Stands for a string that is too long to put in a field unasked. */
function LongText({ editor, draft, attribute: { name } }: Props & { editor: Editor }) {
  async function load(field: Element | null) {
    await editor.loadWhole(draft, name);
    await nextFrame();
    field?.querySelector<HTMLElement>('.control')?.focus();
  }
  return (
    <>
      <code class="one-line muted" dir="auto">
        {abridge(String(entryNamed(draft.base.value, name)), LONG_TEXT_SHOWN)}
      </code>
      <button
        type="button"
        class="link load-whole"
        onClick={({ currentTarget }) => reportFailure(load(currentTarget.closest('.field')))}
      >
        Long text. Load it to edit
      </button>
    </>
  );
}

/** One attribute of a draft, with its faults and any conflict. */
export function Field(props: Props & { editor: Editor }) {
  const { draft, attribute } = props;
  const { name, optional } = attribute;
  const canChange = isEditable(attribute);
  const isPartial = canChange && draft.partial.value.includes(name);
  const fault = draft.faults.value.get(name);
  return (
    <div class={draft.touched.value.includes(attribute) ? 'field touched' : 'field'} data-field={name}>
      <div class="field-line">
        <span>
          {name} <span class="type">{describe(props)}</span>
        </span>
        {!canChange && <span class="tag">not editable</span>}
        {canChange && optional && !isPartial && (
          <label class="nil-switch">
            <input
              type="checkbox"
              aria-label={`${name} is nil`}
              checked={draft.inputOf(attribute).isNil}
              onChange={({ currentTarget }) => draft.type(attribute, { isNil: currentTarget.checked })}
            />
            nil
          </label>
        )}
      </div>
      <div class="field-line">
        {isPartial ? (
          <LongText {...props} />
        ) : canChange ? (
          <Control {...props} />
        ) : (
          <ValueText value={entryNamed(draft.base.value, name)} attribute={attribute} inline />
        )}
      </div>
      {fault && <Fault fault={fault} onChoose={(text) => draft.type(attribute, { text })} />}
      {draft.conflicts.value.has(name) && <Conflict {...props} />}
    </div>
  );
}

import type { Input } from '../../lib/edit/input.ts';
import { formatDate } from '../../lib/protocol/date-text.ts';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import type { Attribute } from '../../lib/protocol/model.ts';
import { encodeUuid } from '../../lib/protocol/scalar-encoding.ts';
import type { Draft } from '../../lib/state/editing/draft.ts';

const MAX_TEXT_ROWS = 6;

/** Version 4. `crypto.randomUUID` is missing from pages served over plain HTTP. */
function randomUuid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return encodeUuid(
    bytes.map((byte, at) => (at === 6 ? (byte & 0x0f) | 0x40 : at === 8 ? (byte & 0x3f) | 0x80 : byte)),
  );
}

function shortcutFor({ type }: Attribute, { zone }: Draft): [label: string, text: () => string] | undefined {
  if (type === 'Date') return ['Now', () => formatDate(new Date().toISOString(), zone)];
  return type === 'UUID' ? ['Random', randomUuid] : undefined;
}

/** The input that suits an attribute's type. Numbers are text fields, because `type="number"` rounds. */
export function Control({ draft, attribute }: { draft: Draft; attribute: Attribute }) {
  const { name, type, optional } = attribute;
  const { isNil, text } = draft.inputOf(attribute);
  const change = (input: Partial<Input>) => draft.type(attribute, { isNil: false, ...input });
  const shared = { class: 'control', 'aria-label': name, 'aria-invalid': draft.faults.value.has(name) };
  const typing = {
    ...shared,
    value: isNil ? '' : text,
    placeholder: isNil ? (optional ? 'nil' : 'required') : '',
    spellcheck: false,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => change({ text: currentTarget.value }),
  };

  if (type === 'String')
    return (
      <textarea
        {...typing}
        dir="auto"
        rows={Math.min(MAX_TEXT_ROWS, Math.max(text.split('\n', MAX_TEXT_ROWS).length, Math.ceil(text.length / 48)))}
      />
    );
  if (type === 'Bool') {
    return (
      <select {...shared} value={typing.value} onChange={typing.onInput}>
        {typing.value === '' && <option value="">{typing.placeholder}</option>}
        <option value="true">true</option>
        <option value="false">false</option>
      </select>
    );
  }
  if (type === 'Binary') {
    // With no file chosen, the field is back to what the record holds.
    const choose = (file: File | undefined) =>
      change({ file, isNil: !file && (entryNamed(draft.base.value, name) ?? null) === null });
    return <input {...shared} type="file" onChange={({ currentTarget }) => choose(currentTarget.files?.[0])} />;
  }
  const [shortcut, shortcutText] = shortcutFor(attribute, draft) ?? [];
  return (
    <>
      <input {...typing} type="text" autocomplete="off" />
      {shortcutText && (
        <button type="button" class="link" onClick={() => change({ text: shortcutText() })}>
          {shortcut}
        </button>
      )}
    </>
  );
}

import { batch } from '@preact/signals';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import type { Attribute } from '../../lib/protocol/model.ts';
import type { Value } from '../../lib/protocol/values.ts';
import { isEditable } from '../../lib/protocol/writing.ts';
import { isFieldOf } from '../../lib/values/input/fields.ts';
import { couldHaveCases, hasCases, rawElementOf } from '../../lib/values/swift-enums.ts';
import { isUnset } from '../../lib/values/table/arrangement.ts';
import { swiftText } from '../../lib/values/table/swift-form.ts';
import { Notice } from '../ui/controls/Notice.tsx';
import { AttributeField, Conflict, Fault, NilSwitch } from './AttributeField.tsx';
import type { Draft } from './draft.ts';
import type { Editor } from './editor.ts';
import { EnumSelect, RawValueControl, useStoredValues } from './enum-controls.tsx';

interface Props {
  editor: Editor;
  draft: Draft;
  /** An element is named by its dotted key. */
  attribute: Attribute;
}

const elementsOf = ({ name, elements = [] }: Attribute) =>
  elements.map((element) => ({ ...element, name: `${name}.${element.name}` }));
const lastNameOf = ({ name }: Attribute) => name.slice(name.lastIndexOf('.') + 1);
const fieldsIn = (draft: Draft, attribute: Attribute) => draft.fields.filter((field) => isFieldOf(field, attribute));
const sourceOf = ({ editor, draft }: Props) => ({ catalog: editor.catalog, entity: draft.entity.name });

/** A composite's value, put together from its innermost elements'. */
function assembled(attribute: Attribute, valueAt: (key: string) => Value): Value {
  if (!attribute.elements) return valueAt(attribute.name);
  const entries = elementsOf(attribute).map((element) => [lastNameOf(element), assembled(element, valueAt)]);
  return { type: 'composite', value: Object.fromEntries(entries) };
}

const heldIn = (draft: Draft, attribute: Attribute) =>
  assembled(attribute, (key) => entryNamed(draft.base.value, key) ?? null);

/** The case that the draft has now. */
const caseOf = (draft: Draft, attribute: Attribute) =>
  elementsOf(attribute).filter((element) => fieldsIn(draft, element).some((field) => !draft.inputOf(field).isNil));

/** Gives each part of a case something to start from, so that a value which is left out is asked for. */
function enter(draft: Draft, part: Attribute, isCase: boolean): void {
  const elements = elementsOf(part);
  if (elements.length === 0) {
    for (const field of fieldsIn(draft, part))
      draft.type(field, { isNil: false, ...(isCase && { text: lastNameOf(part) }) });
  } else if (hasCases(part, null)) {
    const [first = part] = elements.toSorted((a, b) => Number(a.type === 'Composite') - Number(b.type === 'Composite'));
    enter(draft, first, true);
  } else for (const element of elements) enter(draft, element, false);
}

/** Its elements are one value to the user, so they conflict and are settled together. */
function EnumConflict({ draft, attribute }: Props) {
  const fields = fieldsIn(draft, attribute);
  const conflicts = draft.conflicts.value;
  const named = { ...attribute, name: lastNameOf(attribute) };
  if (!fields.some(({ name }) => conflicts.has(name))) return null;
  const theirs = assembled(
    attribute,
    (key) => (conflicts.has(key) ? conflicts.get(key) : entryNamed(draft.base.value, key)) ?? null,
  );

  const settle = (keeping: 'mine' | 'theirs') =>
    batch(() => {
      for (const field of fields) {
        draft.type(field, {});
        draft.settle(field.name, keeping);
      }
    });

  return (
    <Notice warning>
      <p class="theirs">
        The app has changed this to <code>{swiftText(theirs, named)}</code>
      </p>
      <div class="choices">
        <button type="button" class="button" onClick={() => settle('mine')}>
          Keep mine
        </button>
        <button type="button" class="button" onClick={() => settle('theirs')}>
          Use the app’s
        </button>
      </div>
    </Notice>
  );
}

/** An enum with an element for each case. Choosing one clears the others, so it is never two cases at once. */
function CaseField(props: Props) {
  const { draft, attribute } = props;
  const { name, optional } = attribute;
  const cases = elementsOf(attribute);
  const fields = fieldsIn(draft, attribute);
  const [chosen, another] = caseOf(draft, attribute);
  const shown = another ? undefined : chosen;
  const fault = [name, ...cases.map((each) => each.name)].map((key) => draft.faults.value.get(key)).find(Boolean);
  const held = (field: Attribute) => entryNamed(draft.base.value, field.name) ?? null;

  const choose = (at: number) =>
    batch(() => {
      const next = cases[at];
      for (const field of fields)
        draft.type(field, { isNil: !next || !isFieldOf(field, next) || held(field) === null });
      if (next && isUnset(heldIn(draft, next))) enter(draft, next, true);
    });

  const isTouched = fields.some((field) => draft.touched.value.includes(field));
  return (
    <>
      <div class={isTouched ? 'field touched' : 'field'} data-field={name}>
        <span>
          {name} <span class="type">enum</span>
        </span>
        <div class="field-line">
          <EnumSelect
            name={name}
            chosen={cases.findIndex((each) => each.name === shown?.name)}
            titles={cases.map((each) => `.${lastNameOf(each)}${each.elements ? '(…)' : ''}`)}
            absence={another ? 'Several cases at once' : optional ? 'nil' : 'Choose a case'}
            canBeNone={optional && !another}
            isInvalid={fault !== undefined}
            onChoose={choose}
          />
        </div>
        {fault && <Fault fault={fault} />}
        <EnumConflict {...props} />
      </div>
      {shown?.elements && (
        <div class="case-values">
          <Elements {...props} attribute={shown} />
        </div>
      )}
    </>
  );
}

function RawValueField({ field, ...props }: Props & { field: Attribute }) {
  const { draft, attribute } = props;
  const { name, optional } = attribute;
  const fault = draft.faults.value.get(field.name) ?? draft.faults.value.get(name);
  return (
    <div class={draft.touched.value.includes(field) ? 'field touched' : 'field'} data-field={name}>
      <span>
        {name} <span class="type">enum, by its raw value</span>
      </span>
      <RawValueControl
        source={sourceOf(props)}
        field={field}
        input={draft.inputOf(field)}
        canBeNil={optional}
        isInvalid={fault !== undefined}
        onChange={(input) => draft.type(field, input)}
      />
      {fault && <Fault fault={fault} />}
      {draft.conflicts.value.has(field.name) && <Conflict draft={draft} attribute={field} />}
    </div>
  );
}

function Elements(props: Props) {
  return (
    <>
      {elementsOf(props.attribute).map((element) => (
        <Part key={element.name} {...props} attribute={element} />
      ))}
    </>
  );
}

/** A struct. One inside another has no heading, since its elements' keys name it. */
function StructFields(props: Props) {
  const { draft, attribute } = props;
  const { name, type, optional } = attribute;
  if (name.includes('.')) return <Elements {...props} />;
  const elements = fieldsIn(draft, attribute);
  const fault = draft.faults.value.get(name);

  function setNil(isNil: boolean) {
    // Turning it off brings back what was there, and makes up nothing for an element that had no value.
    const switched = elements.filter((element) => isNil || draft.inputOf(element).text !== '');
    batch(() => {
      for (const element of switched) draft.type(element, { isNil });
    });
  }

  const isNil = elements.every((element) => draft.inputOf(element).isNil);
  const hasText = elements.some((element) => draft.inputOf(element).text !== '');
  return (
    <div class="composite">
      <div class="field" data-field={name}>
        <div class="field-line">
          <span>
            {name} <span class="type">{type}</span>
          </span>
          {optional && elements.length > 1 && elements.every(isEditable) && (hasText || !isNil) && (
            <NilSwitch name={name} isNil={isNil} onChange={setNil} />
          )}
        </div>
        {fault && <Fault fault={fault} />}
      </div>
      <Elements {...props} />
    </div>
  );
}

/** With no value of its own to go by, other records show whether it is an enum or a struct of optional strings. */
function UnsetFields(props: Props) {
  const plain = elementsOf(props.attribute).filter(({ type }) => type === 'String');
  const stored = useStoredValues(
    sourceOf(props),
    plain.map(({ name }) => name),
  );
  const areOwnNames = plain.flatMap((each, at) => stored?.[at]?.map((value) => value === lastNameOf(each)) ?? []);
  const isEnum = areOwnNames.length > 0 ? areOwnNames.every(Boolean) : !props.attribute.optional;
  return isEnum ? <CaseField {...props} /> : <StructFields {...props} />;
}

function Part(props: Props) {
  const { draft, attribute } = props;
  const fields = fieldsIn(draft, attribute);
  const [field = attribute] = fields;
  if (!attribute.elements) return <AttributeField {...props} attribute={field} />;
  if (!fields.some(isEditable)) return <StructFields {...props} />;
  if (rawElementOf(attribute)) return <RawValueField {...props} field={field} />;
  const held = heldIn(draft, attribute);
  if (hasCases(attribute, held)) return <CaseField {...props} />;
  return couldHaveCases(attribute) && isUnset(held) ? <UnsetFields {...props} /> : <StructFields {...props} />;
}

/** An attribute's field, a choice of an enum's cases, or a field for each element of another composite. */
export function AttributeFields(props: Props) {
  return props.editor.canChange(props.attribute) ? <Part {...props} /> : <AttributeField {...props} />;
}

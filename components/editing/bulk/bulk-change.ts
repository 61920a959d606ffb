import type { Attribute, Relationship } from '../../../lib/protocol/model.ts';
import type { RecordLink, Row } from '../../../lib/protocol/records.ts';
import type { Value } from '../../../lib/protocol/values.ts';
import { isEditable } from '../../../lib/protocol/writing.ts';
import type { Zone } from '../../../lib/values/date-text.ts';
import { valueAt } from '../../../lib/values/elements.ts';
import type { Scope } from '../../../lib/values/filter/key-path.ts';
import { fieldsOf, isFieldOf } from '../../../lib/values/input/fields.ts';
import { type Input, readInput } from '../../../lib/values/input/input.ts';
import { editsOf, linking, type RecordEdit, replacing, setting } from '../../../lib/values/input/record-edits.ts';
import { InputError } from '../../../lib/values/input-error.ts';
import { namesFirst } from '../../../lib/values/summary.ts';
import { caseIn, hasCases, rawElementOf } from '../../../lib/values/swift-enums.ts';

/** One value is repeated for each record, and a far longer request could end the tab before it is refused. */
const MAX_SENT_LENGTH = 50_000_000;

export type Action = 'set' | 'nil' | 'empty' | 'replace';

/** An attribute, an element or a to-one, with what can be done to it. */
export type Subject = { name: string; actions: Action[] } & (
  | { attribute: Attribute; relationship?: undefined; cases?: string[]; isRawValue?: boolean }
  | { attribute?: undefined; relationship: Relationship; isOneToOne: boolean }
);

/** The form's state. Each action reads only its own part. */
export interface BulkChange {
  subject: Subject;
  action: Action;
  input: Input;
  sought: string;
  replacement: string;
  target: RecordLink | undefined;
}

const nilIf = (optional: boolean | undefined): Action[] => (optional === false ? [] : ['nil']);

function attributeSubjects(whole: Attribute, rows: Row[]): Subject[] {
  const fields = fieldsOf(whole).filter(isEditable);

  /** An enum is one subject, so that no change leaves it as two cases or none. */
  function subjectsOf(attribute: Attribute): Subject[] {
    const { name, elements, optional } = attribute;
    const [field] = fields.filter((each) => isFieldOf(each, attribute));
    if (!field) return [];
    if (!elements) {
      const ofText: Action[] = field.type === 'String' ? ['empty', 'replace'] : [];
      return [{ name, attribute: field, actions: ['set', ...nilIf(field.optional), ...ofText] }];
    }
    if (rawElementOf(attribute)) return [{ name: field.name, attribute: field, isRawValue: true, actions: ['set'] }];
    const cases = elements.filter(({ type }) => type === 'String').map((each) => each.name);
    if ([null, ...rows.map(({ attrs }) => valueAt(attrs, name))].some((value) => hasCases(attribute, value)))
      return cases.length > 0 ? [{ name, attribute, cases, actions: ['set', ...nilIf(optional)] }] : [];
    return elements.flatMap((element) => subjectsOf({ ...element, name: `${name}.${element.name}` }));
  }

  const subjects = subjectsOf(whole);
  const canClearWhole = whole.optional && fields.length > 0 && !subjects.some(({ name }) => name === whole.name);
  return canClearWhole ? [...subjects, { name: whole.name, attribute: whole, actions: ['nil'] }] : subjects;
}

/** `rows` are any that are at hand. They show which composites are enums. */
export function subjectsIn({ entity, entityNamed }: Scope, rows: Row[] = []): Subject[] {
  const toOnes = entity.relationships
    .filter(({ toMany, readOnlyReason }) => !toMany && !readOnlyReason)
    .map((relationship): Subject => {
      const { name, destination, inverse, optional } = relationship;
      const back = entityNamed(destination ?? '')?.relationships.find((each) => each.name === inverse);
      return { name, relationship, isOneToOne: back?.toMany === false, actions: ['set', ...nilIf(optional)] };
    });
  return [...namesFirst(entity.attributes).flatMap((attribute) => attributeSubjects(attribute, rows)), ...toOnes];
}

async function attributeEdits(rows: Row[], attribute: Attribute, change: BulkChange, zone: Zone) {
  const { action, input, sought, replacement } = change;
  if (action === 'replace')
    return sought === '' ? undefined : editsOf(rows, (row) => replacing(row, attribute, sought, replacement));
  if (action === 'nil') return editsOf(rows, (row) => setting(row, attribute, null));
  if (action === 'set' && input.text === '' && !input.file) return undefined;
  if (attribute.elements) {
    const chosen: Value = {
      type: 'composite',
      value: Object.fromEntries(attribute.elements.map(({ name }) => [name, name === input.text ? name : null])),
    };
    const isOther = ({ attrs }: Row) => caseIn(attribute, valueAt(attrs, attribute.name)) !== input.text;
    return editsOf(rows.filter(isOther), (row) => setting(row, attribute, chosen));
  }
  const value = action === 'empty' ? '' : await readInput(attribute, input, undefined, zone);
  if (String(value).length * rows.length > MAX_SENT_LENGTH)
    throw new InputError('This value is too large to give to so many records at once. Select fewer.');
  return editsOf(rows, (row) => setting(row, attribute, value));
}

/** Undefined while the form lacks something. @throws InputError */
export async function editsFor(rows: Row[], change: BulkChange, zone: Zone): Promise<RecordEdit[] | undefined> {
  const { subject, action, target } = change;
  if (subject.attribute) return attributeEdits(rows, subject.attribute, change, zone);
  if (action === 'nil') return editsOf(rows, (row) => linking(row, subject.name, null));
  if (!target) return undefined;
  if (subject.isOneToOne && rows.length > 1)
    throw new InputError(`${subject.name} is one-to-one, so only one record can have “${target.summary}”.`);
  return editsOf(rows, (row) => linking(row, subject.name, { target: target.id, summary: target.summary }));
}

import { entryNamed } from '../../protocol/dictionary.ts';
import type { Attribute } from '../../protocol/model.ts';
import type { CompositeValue, Value } from '../../protocol/values.ts';
import { isComposite } from '../property-values.ts';
import { rawElementOf } from '../swift-enums.ts';
import { isUnset } from './arrangement.ts';
import { plainText } from './plain-text.ts';

export interface Element {
  name: string;
  value: Value | undefined;
  attribute: Attribute | undefined;
}

export interface SwiftField extends Element {
  /** Its dotted key, from the composite down. */
  key: string;
  /** Undefined where Swift writes none, as for the `_0` of `.custom("x")`. */
  label: string | undefined;
}

/** A composite as Swift would write it: `head`, then any fields in parentheses. */
interface SwiftForm {
  /** An enum's case, such as `.sameDay`. Empty for a struct. */
  head: string;
  fields: SwiftField[];
}

const WORDS = /^\p{L}[\p{L}\p{N}]*(?:[ _-][\p{L}\p{N}]+)*$/u;
const MAX_CASE_LENGTH = 40;

/** In the model's order where the server gave one. */
export function elementsOf({ value }: CompositeValue, attribute: Attribute | undefined): Element[] {
  const names = attribute?.elements?.map(({ name }) => name) ?? Object.keys(value);
  return names.map((name, at) => ({ name, value: entryNamed(value, name), attribute: attribute?.elements?.[at] }));
}

/** Blobs come last among the set ones, since they are long and say little. */
export function setFirst<Each extends Element>(elements: Each[]): Each[] {
  const rankOf = ({ value }: Element) =>
    isUnset(value) ? 2 : Number(typeof value === 'object' && !isComposite(value));
  return elements.toSorted((a, b) => rankOf(a) - rankOf(b));
}

/** The store has only the raw value, so this is the name that such a case usually has. */
function caseForRawValue(raw: string): string | undefined {
  if (raw.length > MAX_CASE_LENGTH || !WORDS.test(raw)) return undefined;
  const words = raw.split(/[ _-]/).map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word));
  const cased = words.map(
    ([first = '', ...rest], at) => (at ? first.toUpperCase() : first.toLowerCase()) + rest.join(''),
  );
  return cased.join('');
}

/** An enum with a raw value is one element that is named after its property. */
function rawValueForm(only: Element): SwiftForm {
  const name = typeof only.value === 'string' ? caseForRawValue(only.value) : undefined;
  if (name !== undefined) return { head: `.${name}`, fields: [] };
  return { head: '.init', fields: [{ ...only, key: only.name, label: 'rawValue' }] };
}

/** Any other enum has an element for each case: its own name if it is the one, or a composite of its values. */
function caseForm(elements: Element[]): SwiftForm | undefined {
  const couldBeCase = ({ attribute }: Element) =>
    !attribute || (attribute.optional && (attribute.type === 'String' || attribute.type === 'Composite'));
  const [chosen, another] = elements.filter(({ value }) => !isUnset(value));
  if (!chosen || another || !elements.every(couldBeCase)) return undefined;
  const { name, value, attribute } = chosen;
  if (value === name) return { head: `.${name}`, fields: [] };
  if (!isComposite(value)) return undefined;
  const values = elementsOf(value, attribute);
  const labelOf = (element: Element) => (/^_\d+$/.test(element.name) ? undefined : element.name);
  // With no other case and no `_0`, it is as likely a struct inside a struct.
  const isLabelled = values.every(labelOf);
  if (elements.length === 1 && isLabelled) return undefined;
  const fields = values.map((each) => ({ ...each, key: `${name}.${each.name}`, label: labelOf(each) }));
  return { head: `.${name}`, fields: isLabelled ? setFirst(fields) : fields };
}

/** The model does not say which composites are enums, so this goes by the layouts that SwiftData gives them. */
export function swiftFormOf(value: CompositeValue, attribute: Attribute | undefined): SwiftForm {
  const elements = elementsOf(value, attribute);
  const [only] = elements;
  if (only && attribute && rawElementOf(attribute) && !isUnset(only.value)) return rawValueForm(only);
  const fields = setFirst(elements).map((each) => ({ ...each, key: each.name, label: each.name }));
  return caseForm(elements) ?? { head: '', fields };
}

/** On one line, with a blob as its size. */
export function swiftText(value: Value | undefined, attribute: Attribute | undefined): string {
  if (isUnset(value)) return 'nil';
  if (!isComposite(value))
    return typeof value === 'string' && attribute?.type === 'String' ? `"${value}"` : plainText(value);
  const { head, fields } = swiftFormOf(value, attribute);
  const texts = fields.map(
    (field) => (field.label ? `${field.label}: ` : '') + swiftText(field.value, field.attribute),
  );
  return head && fields.length === 0 ? head : `${head}(${texts.join(', ')})`;
}

// A model does not say which composites are Swift's enums, so this goes by the layouts that SwiftData gives them.
// An app crashes when it reads a value that its enum cannot decode.

import type { Value } from '../protocol/values.ts';
import { valueAt } from './elements.ts';
import { isComposite } from './property-values.ts';
import { isUnset } from './table/arrangement.ts';

/** An attribute or an element, from the protocol's model or a store's own. */
interface Part {
  name: string;
  type: string;
  optional: boolean;
  elements?: Part[] | undefined;
}

/** An enum with a raw value is one element that is named after its property. */
export function rawElementOf<Each extends Part>({ name, elements }: { name: string; elements?: Each[] | undefined }) {
  const [only, another] = elements ?? [];
  const isRaw = only && !another && only.name === name.split('.').at(-1) && /^(String|Int)/.test(only.type);
  return isRaw ? only : undefined;
}

/** Any other enum has an element for each case. A struct of optional strings looks the same, until it has a value. */
export function couldHaveCases({ elements = [] }: Part): boolean {
  return elements.length > 1 && elements.every(({ type, optional }) => optional && /^(String|Composite)$/.test(type));
}

const setElements = ({ elements = [] }: Part, value: Value | undefined) =>
  isComposite(value) ? elements.filter(({ name }) => !isUnset(valueAt(value.value, name))) : [];

const holdsOwnName = ({ name }: Part, value: Value | undefined) =>
  isComposite(value) && valueAt(value.value, name) === name;

/** Whether a composite is shown to have cases: by a value that is its element's own name, or by a case's `_0`. */
export function hasCases(attribute: Part, value: Value | undefined): boolean {
  if (!couldHaveCases(attribute)) return false;
  const [chosen, another] = setElements(attribute, value);
  const hasUnlabelled = attribute.elements?.some(({ elements }) => elements?.some(({ name }) => name === '_0'));
  return Boolean(hasUnlabelled || (chosen && !another && holdsOwnName(chosen, value)));
}

/** The case that a value is, unless it is nil or no single case. */
export function caseIn(attribute: Part, value: Value | undefined): string | undefined {
  const [chosen, another] = setElements(attribute, value);
  const isWhole = chosen && !another && (chosen.type === 'Composite' || holdsOwnName(chosen, value));
  return isWhole ? chosen.name : undefined;
}

/** Why a composite's new value would leave an enum, at any depth, as no single case. It reads alone. */
export function enumFault(
  attribute: Part,
  before: Value | undefined,
  after: Value | undefined,
  key = attribute.name,
): string | undefined {
  if (!isComposite(after)) return undefined;
  const { elements = [] } = attribute;
  const wasCase = hasCases(attribute, before) && (isUnset(before) || caseIn(attribute, before) !== undefined);
  // A case whose values are all nil is stored as nothing at all.
  const mayBeUnset = attribute.optional || isUnset(before);
  if (wasCase && caseIn(attribute, after) === undefined && !(mayBeUnset && isUnset(after))) {
    const cases = elements.map(({ name }) => name).join(', ');
    return `${key} is an enum, and must be exactly one of its cases: ${cases}. A plain case holds its own name, and the others are nil`;
  }
  const partOf = (value: Value | undefined, name: string) => (isComposite(value) ? valueAt(value.value, name) : null);
  return elements
    .map((each) => enumFault(each, partOf(before, each.name), partOf(after, each.name), `${key}.${each.name}`))
    .find((fault) => fault !== undefined);
}

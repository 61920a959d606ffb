import { entryNamed } from '../protocol/dictionary.ts';
import type { Attribute } from '../protocol/model.ts';
import type { Value, Values } from '../protocol/values.ts';

/** An attribute or a composite's element, from the protocol's model or a store's own. */
interface Nesting<Self> {
  name: string;
  type: string;
  elements?: Self[] | undefined;
}

/** An attribute or element under its dotted key, such as `size.width`. */
export interface Keyed<Part> {
  key: string;
  /** Without the last names, where each is its composite's only element and so goes without saying. */
  shortKey: string;
  attribute: Part;
}

/** Every attribute and element, each composite before what it holds. */
export function withElements<Part extends Nesting<Part>>(attributes: Part[], parent?: Keyed<Part>): Keyed<Part>[] {
  return attributes.flatMap((attribute) => {
    const key = parent ? `${parent.key}.${attribute.name}` : attribute.name;
    const keyed = { key, shortKey: parent && attributes.length === 1 ? parent.shortKey : key, attribute };
    return [keyed, ...withElements(attribute.elements ?? [], keyed)];
  });
}

/** What holds values: the attributes that are not composites, and the innermost elements of those that are. */
export function leavesIn<Part extends Nesting<Part>>(attributes: Part[]): Keyed<Part>[] {
  return withElements(attributes).filter(({ attribute }) => attribute.type !== 'Composite');
}

export function attributeAt<Part extends Nesting<Part>>(attributes: Part[], key: string): Part | undefined {
  return withElements(attributes).find((each) => each.key === key)?.attribute;
}

/** An element of a nil composite is nil. Undefined if the values lack the key. */
export function valueAt(values: Values, key: string): Value | undefined {
  const [name = '', ...rest] = key.split('.');
  const value = entryNamed(values, name);
  if (rest.length === 0 || value === null) return value;
  return typeof value === 'object' && value.type === 'composite' ? valueAt(value.value, rest.join('.')) : undefined;
}

/** What a composite of one element stands for, however deep. Any other attribute stands for itself. */
export function soleElementOf<Part extends Nesting<Part>>(attribute: Part): Part {
  const [only, another] = attribute.elements ?? [];
  return only && !another ? soleElementOf(only) : attribute;
}

/** What `searchAttr` can name, down to the elements. */
export function searchableKeys(attributes: Attribute[]): string[] {
  // An agent that cannot search composites says so of them, but not of their elements.
  const leaves = leavesIn(attributes.filter(({ searchable }) => searchable));
  return leaves.filter(({ attribute }) => attribute.searchable).map(({ shortKey }) => shortKey);
}

export const isBlob = ({ type }: { type: string }) => type === 'Binary' || type === 'Transformable';

/** The stored blobs, down to the elements. `type` keeps only those of that type. */
export function blobKeys(attributes: Attribute[], type?: string): string[] {
  const leaves = leavesIn(attributes.filter(({ transient, problem }) => !transient && !problem));
  return leaves
    .filter(({ attribute }) => isBlob(attribute) && attribute.type === (type ?? attribute.type))
    .map(({ shortKey }) => shortKey);
}

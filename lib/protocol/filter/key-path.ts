import type { Entity, Relationship } from '../model.ts';
import { didYouMean } from '../nearest-names.ts';
import { FilterError } from './tree.ts';

const MAX_PATH_LENGTH = 8;
export const COUNT_KEY = '@count';

export type EntityShape = Pick<Entity, 'name' | 'attributes' | 'relationships'>;

/** The entity that a filter is written for, and the model around it. */
export interface Scope {
  entity: EntityShape;
  entityNamed(name: string): EntityShape | undefined;
}

/** `model` is what the client's `entities` gives. @throws RangeError if it lacks the entity */
export function scopeOf(model: EntityShape[], name: string): Scope {
  const entityNamed = (wanted: string) => model.find((entity) => entity.name === wanted);
  const entity = entityNamed(name);
  if (!entity) throw new RangeError(`The model has no entity ${name}`);
  return { entity, entityNamed };
}

export interface KeyPath {
  /** The relationships crossed before the last component. */
  steps: Relationship[];
  /** The attribute, the to-one, or the to-many that is counted. */
  last: string;
  /** An attribute's type, or what else the path ends in. */
  type: string | 'ToOne' | 'Count';
}

function unknownKey({ name, attributes, relationships }: EntityShape, key: string): FilterError {
  if (key.startsWith('@')) return new FilterError('key', `${key} is not supported here; only toMany.${COUNT_KEY} is`);
  const names = [...attributes, ...relationships].map((each) => each.name);
  const suggestion = didYouMean(key, names);
  return new FilterError('key', `${name} has no property ${key}${suggestion ? `. ${suggestion}` : ''}`);
}

function follow({ entity, entityNamed }: Scope, names: string[], steps: Relationship[]): KeyPath {
  const [name = '', ...rest] = names;
  const attribute = entity.attributes.find((each) => each.name === name);
  const relationship = entity.relationships.find((each) => each.name === name);
  const fault = (message: string) => new FilterError('key', message);
  if (attribute) {
    if (attribute.type === 'Composite') throw fault(`Filtering by the composite ${name} is not supported`);
    if (rest.length > 0) throw fault(`${name} is an attribute, so ${rest.join('.')} cannot follow it`);
    if (attribute.transient || attribute.problem) throw fault(`${name} is not stored, so it cannot be filtered`);
    return { steps, last: name, type: attribute.type };
  }
  if (!relationship) throw unknownKey(entity, name);
  const destination = entityNamed(relationship.destination ?? '');
  if (relationship.toMany && rest.join('.') === COUNT_KEY) return { steps, last: name, type: 'Count' };
  if (rest.length === 0 && !relationship.toMany) return { steps, last: name, type: 'ToOne' };
  if (rest.length === 0) throw fault(`${name} is a to-many. Compare ${name}.${COUNT_KEY}, or ANY ${name}.attribute`);
  if (!destination) throw fault(`The destination of ${name} is not known`);
  return follow({ entity: destination, entityNamed }, rest, [...steps, relationship]);
}

/** @throws FilterError */
export function resolveKey(scope: Scope, key: string, any = false): KeyPath {
  const names = key.split('.');
  if (names.length > MAX_PATH_LENGTH) throw new FilterError('key', `${key} has more than ${MAX_PATH_LENGTH} parts`);
  const path = follow(scope, names, []);
  const toManyCount = path.steps.filter(({ toMany }) => toMany).length;
  if (toManyCount + Number(path.type === 'Count') > 1) {
    throw new FilterError('key', `${key} crosses more than one to-many, which is not supported`);
  }
  if (toManyCount === 1 && !any) throw new FilterError('key', `${key} crosses a to-many, so it needs ANY before it`);
  if (toManyCount === 0 && any) throw new FilterError('key', `ANY needs a path through a to-many, which ${key} is not`);
  return path;
}

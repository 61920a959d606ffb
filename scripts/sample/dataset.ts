import type { FetchIndex } from '../../lib/protocol/definition.ts';
import type { AttributeType, DeleteRule } from '../../lib/protocol/model.ts';
import library from '../../native-agent/Sources/Demo/library.json' with { type: 'json' };

export interface AttributeSpec {
  name: string;
  type: AttributeType;
  optional?: boolean;
  transient?: boolean;
  externalStorage?: boolean;
  /** Only `relationship.@count` is understood. */
  derivation?: string;
  elements?: AttributeSpec[];
  default?: string | number | boolean;
  min?: number;
  max?: number;
  /** In ISO 8601. */
  minDate?: string;
  maxDate?: string;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  /** A string that is refused, by a rule that Xcode's editor cannot make. */
  not?: string;
  renamingIdentifier?: string;
  preservedOnDeletion?: boolean;
}

export interface RelationshipSpec {
  name: string;
  destination: string;
  inverse?: string;
  toMany?: boolean;
  ordered?: boolean;
  optional?: boolean;
  deleteRule?: DeleteRule;
  minCount?: number;
  maxCount?: number;
  renamingIdentifier?: string;
}

export interface EntitySpec {
  name: string;
  parent?: string;
  abstract?: boolean;
  className?: string;
  renamingIdentifier?: string;
  uniquenessConstraints?: string[][];
  indexes?: FetchIndex[];
  attributes: AttributeSpec[];
  relationships: RelationshipSpec[];
}

/** Int64 and Decimal are strings, Binary is base64, and a Transformable is a list of strings. */
export type ValueSpec = string | number | boolean | string[] | { [element: string]: ValueSpec };

export interface ObjectSpec {
  key: string;
  entity: string;
  attrs: Record<string, ValueSpec>;
  /** Each pair is listed on one side only: the ordered side, if there is one. */
  relationships?: Record<string, string[]>;
}

export interface Dataset {
  entities: EntitySpec[];
  objects: ObjectSpec[];
}

/** The sample that the Swift demo also loads. JSON's inferred types are too wide to check against `Dataset`. */
export const LIBRARY = library as unknown as Dataset;

export function entityNamed({ entities }: Dataset, name: string): EntitySpec {
  const entity = entities.find((candidate) => candidate.name === name);
  if (!entity) throw new Error(`The dataset has no entity ${name}`);
  return entity;
}

/** The root first, the entity itself last. */
export function lineageOf(dataset: Dataset, name: string): [EntitySpec, ...EntitySpec[]] {
  const entity = entityNamed(dataset, name);
  return entity.parent ? [...lineageOf(dataset, entity.parent), entity] : [entity];
}

export function inverseOf(dataset: Dataset, { destination, inverse }: RelationshipSpec): RelationshipSpec | undefined {
  return lineageOf(dataset, destination)
    .flatMap(({ relationships }) => relationships)
    .find(({ name }) => name === inverse);
}

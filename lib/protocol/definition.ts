import * as v from 'valibot';
import { ValueSchema } from './values.ts';

/** In the order in which a property lists them. */
export const VALIDATION_RULES = [
  'min',
  'max',
  'minLength',
  'maxLength',
  'pattern',
  'minCount',
  'maxCount',
  'other',
] as const;

/** `min` and `max` are written as the attribute's values are. `other` has the predicate's text, or `unknown`. */
export const ValidationSchema = v.object({ rule: v.picklist(VALIDATION_RULES), value: ValueSchema });

export const PropertyDefinitionSchema = v.object({
  name: v.string(),
  /** The ancestor that declares it. */
  inheritedFrom: v.optional(v.string()),
  renamingIdentifier: v.optional(v.string()),
  default: v.optional(ValueSchema),
  validation: v.array(ValidationSchema),
  externalStorage: v.optional(v.boolean()),
  transformer: v.optional(v.string()),
  preservedOnDeletion: v.optional(v.boolean()),
});

export const FetchIndexSchema = v.object({
  name: v.string(),
  elements: v.array(v.object({ property: v.string(), ascending: v.boolean() })),
});

/** What the model says of an entity beyond its shape, which the list of entities gives. */
export const DefinitionSchema = v.object({
  name: v.string(),
  /** Null for a plain `NSManagedObject`, or where a store does not record the class. */
  className: v.nullable(v.string()),
  /** Null if it is the entity's name. */
  renamingIdentifier: v.nullable(v.string()),
  /** Each is the names of properties that are unique together. */
  uniquenessConstraints: v.array(v.array(v.string())),
  indexes: v.array(FetchIndexSchema),
  /** Attributes, then relationships, each by name. */
  properties: v.array(PropertyDefinitionSchema),
  /** The store holds no usable model, so nothing here is known. */
  inferred: v.optional(v.boolean()),
});

export type Validation = v.InferOutput<typeof ValidationSchema>;
export type PropertyDefinition = v.InferOutput<typeof PropertyDefinitionSchema>;
export type FetchIndex = v.InferOutput<typeof FetchIndexSchema>;
export type Definition = v.InferOutput<typeof DefinitionSchema>;

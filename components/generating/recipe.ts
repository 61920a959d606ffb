import type { Definition } from '../../lib/protocol/definition.ts';
import { entryNamed } from '../../lib/protocol/dictionary.ts';
import type { Filter } from '../../lib/protocol/filter.ts';
import type { Attribute, Entity, Relationship } from '../../lib/protocol/model.ts';
import { MAX_PAGE_SIZE, type Row } from '../../lib/protocol/records.ts';
import type { Values } from '../../lib/protocol/values.ts';
import { isEditable } from '../../lib/protocol/writing.ts';
import type { Catalog } from '../../lib/session/catalog.ts';
import { valueAt } from '../../lib/values/elements.ts';
import { isOwnIdentifier } from '../../lib/values/summary.ts';
import { couldHaveCases, rawElementOf } from '../../lib/values/swift-enums.ts';
import { isUnset } from '../../lib/values/table/arrangement.ts';
import { rulesOf } from './rules.ts';
import { CannotGenerateError, hidesRecord, type MakeValue, valuesFor } from './values.ts';

export type Source = Pick<Catalog, 'client' | 'ctx' | 'descendantsOf' | 'entityNamed' | 'enums' | 'lineageOf'>;

export interface Wish {
  entity: string;
  count: number;
  seed: number;
  /** Optional attributes and to-manys get values too. */
  fillsOptional: boolean;
}

export interface Target {
  id: string;
  summary: string;
  /** How many more records may link to it. */
  room: number;
}

/** Existing records that can be shared, or else new ones that each record gets for itself. */
export type Linking = { name: string; isRequired: boolean; min: number; max: number } & (
  | { targets: Target[] }
  | { own: Recipe }
);

/** Properties that are unique together, among the records of `entity` and its sub-entities. */
export interface Constraint {
  entity: Entity;
  names: string[];
}

/** How to make one entity's records. */
export interface Recipe {
  entity: Entity;
  /** By attribute, or by an element's dotted key. */
  makers: Map<string, MakeValue>;
  /** Each record starts as a copy of one of these, for the values that only the app can encode. */
  originals: Row[];
  /** The attributes that keep their original's value. */
  copied: string[];
  /** What takes the place of the original's other values. */
  cleared: Values;
  links: Linking[];
  /** The relationships that a copy would take over from its original. */
  unlinked: string[];
  constraints: Constraint[];
  /** For a record that is made for another: its relationship back to that one, if it has one. */
  toOwner: string | undefined;
}

const SAMPLE = { limit: 200, preview: 200 };
const MAX_OPTIONAL_MEMBERS = 3;

interface Reading {
  limit: number;
  links: string[];
  filter?: Filter | undefined;
}

/** The app may go on writing meanwhile. A record that is missed for that is left to the dry run to find. */
export async function readRows(source: Source, entity: string, reading: Reading, signal: AbortSignal): Promise<Row[]> {
  const { limit, links, filter } = reading;
  const options = { ctx: source.ctx.peek(), limit: MAX_PAGE_SIZE, filter, signal, ...(links.length > 0 && { links }) };
  const rows: Row[] = [];
  for (;;) {
    const page = await source.client().records(entity, { ...options, offset: rows.length });
    rows.push(...page.rows);
    if (page.rows.length === 0 || rows.length >= Math.min(limit, page.total)) return rows;
  }
}

const validationOf = ({ properties }: Definition, name: string) =>
  properties.find((each) => each.name === name)?.validation ?? [];

function countRule(definition: Definition, name: string, wanted: 'minCount' | 'maxCount'): number | undefined {
  const found = validationOf(definition, name).find(({ rule }) => rule === wanted);
  return found && Number(found.value);
}

const isCoded = (attribute: Attribute) => !isEditable(attribute) || attribute.type === 'Binary';
const hasDefault = (attribute: Attribute) => !isUnset(attribute.default);
const lacksValue = (attribute: Attribute) => !attribute.optional && !hasDefault(attribute);
const isRequiredToOne = ({ optional, toMany }: Relationship) => optional === false && !toMany;
const isSaved = ({ unsaved }: Row) => unsaved === undefined;

/** Reads the model's rules and some existing records. @throws CannotGenerateError */
export function readRecipe(source: Source, wish: Wish, signal: AbortSignal): Promise<Recipe> {
  const options = { ctx: source.ctx.peek(), signal };
  const definitionOf = ({ name }: Entity) => source.client().definition(name, options);

  function entityNamed(name: string | null | undefined): Entity {
    const entity = source.entityNamed(name ?? undefined);
    if (!entity) throw new CannotGenerateError(`The model has no entity ${name}.`);
    return entity;
  }

  /** `owners` are the entities that this one is made for, and `toOwner` leads back to the last of them. */
  async function recipeFor(entity: Entity, owners: Entity[], toOwner?: string): Promise<Recipe> {
    const lineage = source.lineageOf(entity);
    const toManys = entity.relationships.filter(({ toMany, optional }) => toMany && optional === false);
    const sampling = { ...options, ...SAMPLE, ...(toManys.length > 0 && { links: toManys.map(({ name }) => name) }) };
    const [definition, inherited, { rows: sample }] = await Promise.all([
      definitionOf(entity),
      Promise.all(lineage.slice(1).map(definitionOf)),
      source.client().records(entity.name, { ...sampling, own: true }),
    ]);
    const fixed = [...entity.attributes.filter(lacksValue), ...entity.relationships.filter(isRequiredToOne)].find(
      ({ readOnlyReason }) => readOnlyReason,
    );
    if (fixed) throw new CannotGenerateError(`${entity.name}.${fixed.name} is required, but ${fixed.readOnlyReason}`);
    const stored = entity.attributes.filter(
      ({ transient, derived, readOnlyReason }) => !transient && !derived && !readOnlyReason,
    );
    const declared = lineage.flatMap((each, at) =>
      ([definition, ...inherited][at]?.uniquenessConstraints ?? []).map((names) => ({ entity: each, names })),
    );
    const identifiers = stored.filter((attribute) => lineage.some(({ name }) => isOwnIdentifier(name, attribute)));
    const constraints = [...declared, ...identifiers.map(({ name }) => ({ entity, names: [name] }))];
    const isDistinctive = (name: string) => constraints.some(({ names }) => names.includes(name));

    function isWanted(attribute: Attribute): boolean {
      const { name, optional } = attribute;
      if (!optional || (hasDefault(attribute) && isDistinctive(name))) return true;
      // With such an id, the app would take the record for one that its server has.
      if (hidesRecord(name) || /^(remote|server|external)/i.test(name)) return false;
      return wish.fillsOptional || name === entity.label || isDistinctive(name);
    }

    function makerOf(attribute: Attribute, key: string, isRawValue = false): MakeValue | undefined {
      const whole = sample.filter(({ truncated }) => !truncated?.includes(key.split('.')[0] ?? ''));
      return valuesFor({
        entity: entity.name,
        attribute: { ...attribute, name: key },
        rules: rulesOf(attribute.type, validationOf(definition, key)),
        seen: whole.flatMap(({ attrs }) => valueAt(attrs, key) ?? []),
        named: source.enums.casesOf(attribute)?.map(([, value]) => BigInt(value)) ?? [],
        isRawValue,
        isDistinctive: isDistinctive(key),
      });
    }

    /** With no record to copy, a composite is built from its elements. Undefined if one of them cannot be. */
    function makersOf(attribute: Attribute, key: string, isRawValue = false): [string, MakeValue][] | undefined {
      const { elements } = attribute;
      if (!elements) {
        const make = isCoded(attribute) ? undefined : makerOf(attribute, key, isRawValue);
        return make && [[key, make]];
      }
      if (couldHaveCases(attribute)) {
        // Valid whether it is an enum or a struct.
        const plain = elements.find(({ type }) => type === 'String');
        return plain && [[`${key}.${plain.name}`, () => plain.name]];
      }
      const parts = elements.map((each) => makersOf(each, `${key}.${each.name}`, each === rawElementOf(attribute)));
      return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
    }

    const coded = stored.filter(isCoded);
    const needsOriginal = coded.some(
      (each) =>
        lacksValue(each) ||
        // Only Core Data itself can encode such a default.
        (each.type === 'Transformable' && (!each.optional || hasDefault(each))) ||
        (each.elements && each.optional && isWanted(each)),
    );
    const isWhole = ({ attrs }: Row) =>
      coded.every(({ name, optional }) => optional || entryNamed(attrs, name) !== null);
    const originals = needsOriginal ? sample.filter(isSaved).filter(isWhole) : [];
    // An optional blob may be large, and no record needs it.
    const copied = originals.length > 0 ? coded.filter(({ type, optional }) => !(optional && type === 'Binary')) : [];

    const makers = new Map<string, MakeValue>();
    const cleared: Values = {};
    for (const attribute of stored.filter((each) => !copied.includes(each))) {
      const { name } = attribute;
      const isMade = isCoded(attribute) ? lacksValue(attribute) : isWanted(attribute);
      const made = isMade ? makersOf(attribute, name) : undefined;
      if (!made && lacksValue(attribute)) {
        const what = isCoded(attribute) ? 'data that only the app can encode' : 'one of the app’s own codes';
        throw new CannotGenerateError(
          `${entity.name}.${name} is required, and ${isCoded(attribute) ? 'holds' : 'seems to hold'} ${what}. A made-up value could crash the app. Add one ${entity.name} first, and its value will be used.`,
        );
      }
      for (const [key, make] of made ?? []) makers.set(key, make);
      if (!made && originals.length > 0) cleared[name] = isCoded(attribute) ? null : (attribute.default ?? null);
    }

    async function linkingOf(relationship: Relationship): Promise<Linking | undefined> {
      const { name, toMany, optional, inverse } = relationship;
      const destination = entityNamed(relationship.destination);
      const back = destination.relationships.find((each) => each.name === inverse);
      const minCount = toMany ? countRule(definition, name, 'minCount') : undefined;
      // SwiftData calls a plain array required, and saves it empty.
      const isSeenEmpty = toMany && !minCount && sample.some(({ links }) => entryNamed(links, name) === 0);
      const isRequired = optional === false && !isSeenEmpty;
      const min = minCount ?? 1;
      const most = toMany ? Math.max(min, MAX_OPTIONAL_MEMBERS) : 1;
      const max = Math.min(most, countRule(definition, name, 'maxCount') ?? most);
      const key = `${entity.name}.${name}`;

      if (isShared(relationship, back)) {
        // A record's parent must be of the right kind, such as a folder, which the model does not say.
        if (!isRequired && !wish.fillsOptional && (toMany || lineage.includes(destination))) return undefined;
        const limit = back && countRule(await definitionOf(destination), back.name, 'maxCount');
        const reading = {
          limit: MAX_PAGE_SIZE + (limit || isDistinctive(name) ? 2 * wish.count : 0),
          links: back && limit ? [back.name] : [],
        };
        const targets = (await readRows(source, destination.name, reading, signal))
          .filter(({ unsaved }) => unsaved !== 'inserted')
          .map(({ id, summary, links }) => ({
            id,
            summary,
            room: limit ? limit - Number(entryNamed(links, back?.name ?? '')) : Number.POSITIVE_INFINITY,
          }));
        if (isRequired && targets.length < min)
          throw new CannotGenerateError(`${key} is required, so add ${destination.name} records first.`);
        return { name, isRequired, min, max, targets };
      }

      if (!isRequired) return undefined;
      const concrete = [destination, ...source.descendantsOf(destination.name)].find(({ abstract }) => !abstract);
      if (!concrete || [...owners, entity].includes(concrete))
        throw new CannotGenerateError(`${key} is required, and every ${destination.name} for it needs another.`);
      try {
        return { name, isRequired, min, max: min, own: await recipeFor(concrete, [...owners, entity], back?.name) };
      } catch (error) {
        if (!(error instanceof CannotGenerateError)) throw error;
        throw new CannotGenerateError(`Each ${entity.name} needs a new ${concrete.name} for ${name}. ${error.message}`);
      }
    }

    const relationships = entity.relationships.filter(
      ({ name, problem, readOnlyReason }) => name !== toOwner && !problem && !readOnlyReason,
    );
    const links: Linking[] = [];
    for (const relationship of relationships) links.push(...[await linkingOf(relationship)].filter((each) => !!each));
    const backOf = ({ destination, inverse }: Relationship) =>
      entityNamed(destination).relationships.find(({ name }) => name === inverse);
    return {
      entity,
      makers,
      originals,
      copied: copied.map(({ name }) => name),
      cleared,
      links,
      unlinked: relationships
        .filter((each) => originals.length > 0 && isShared(each, backOf(each)))
        .map(({ name }) => name),
      constraints,
      toOwner,
    };
  }

  return recipeFor(entityNamed(wish.entity), []);
}

/** Linking to any other kind of member would take it from its owner. */
const isShared = ({ toMany }: Relationship, back: Relationship | undefined) => (back ? back.toMany : !toMany);

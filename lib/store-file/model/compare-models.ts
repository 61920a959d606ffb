import type { ModelChange } from '../../protocol/model-changes.ts';
import { type Aspects, attributeAspects, entityAspects, relationshipAspects } from './aspects.ts';
import { readDefinition } from './definition.ts';
import {
  isEitherInferred,
  type Matching,
  matchAttributes,
  matchElements,
  matchEntities,
  matchRelationships,
  type Pair,
} from './match-models.ts';
import { inverseOf, type Model, type ModelAttribute, type ModelEntity, type ModelRelationship } from './model.ts';
import { added, changed, type Place, removed, renamed } from './model-change.ts';

type Property = ModelAttribute | ModelRelationship;

const isOwn = ({ parent }: ModelEntity, property: Property) =>
  !parent || ![parent.attributes, parent.relationships].some((list: Property[]) => list.includes(property));

/** What an entity inherits is reported once, on the entity that declares it. */
function ownOnly<Part extends Property>(entities: Pair<ModelEntity>, matching: Matching<Part>): Matching<Part> {
  return {
    pairs: matching.pairs.filter(({ before, after }) => isOwn(entities.before, before) || isOwn(entities.after, after)),
    removed: matching.removed.filter((property) => isOwn(entities.before, property)),
    added: matching.added.filter((property) => isOwn(entities.after, property)),
  };
}

function listChanges<Part extends { name: string }>(
  matching: Matching<Part>,
  placeOf: (name: string) => Place,
  changesOf: (pair: Pair<Part>, place: Place) => ModelChange[],
): ModelChange[] {
  return [
    ...matching.added.map(({ name }) => added(placeOf(name))),
    ...matching.removed.map(({ name }) => removed(placeOf(name))),
    ...matching.pairs.flatMap((pair) => changesOf(pair, placeOf(pair.after.name))),
  ];
}

function pairChanges(place: Place, { before, after }: Pair<{ name: string }>, aspects: Pair<Aspects>): ModelChange[] {
  const differing = Object.entries(aspects.after).filter(([aspect, to]) => aspects.before[aspect] !== to);
  return [
    ...(before.name === after.name ? [] : [renamed(place, before.name, after.name)]),
    ...differing.map(([aspect, to]) => changed(place, aspect, aspects.before[aspect] ?? '', to)),
  ];
}

function elementChanges(composites: Pair<ModelAttribute>, { entity, property }: Place): ModelChange[] {
  return listChanges(
    matchElements(composites),
    (name) => ({ entity, property: `${property}.${name}` }),
    (pair, place) => {
      const aspects = {
        before: attributeAspects(pair.before, undefined),
        after: attributeAspects(pair.after, undefined),
      };
      return [...pairChanges(place, pair, aspects), ...elementChanges(pair, place)];
    },
  );
}

/** In the order of the entities' names. */
export function compareModels(models: Pair<Model>): ModelChange[] {
  const entities = matchEntities(models);
  const laterNames = new Map<ModelEntity | ModelRelationship | undefined, string>();
  for (const pair of entities.pairs) {
    for (const { before, after } of [pair, ...matchRelationships(pair).pairs]) laterNames.set(before, after.name);
  }

  /** A destination or an inverse that was only renamed is the same one. */
  const withLaterNames = (relationship: ModelRelationship): ModelRelationship => ({
    ...relationship,
    destination: laterNames.get(models.before.get(relationship.destination ?? '')) ?? relationship.destination,
    inverse: laterNames.get(inverseOf(models.before, relationship)) ?? relationship.inverse,
  });

  function entityChanges(pair: Pair<ModelEntity>, place: Place): ModelChange[] {
    const placeOf = (property: string) => ({ ...place, property });
    const attributes = ownOnly(pair, matchAttributes(pair));
    const relationships = ownOnly(pair, matchRelationships(pair));
    // What tables reveal is too rough to say more than which properties there are.
    if (isEitherInferred(pair)) {
      return [attributes, relationships].flatMap((matching) => listChanges<Property>(matching, placeOf, () => []));
    }
    const definitions = { before: readDefinition(pair.before), after: readDefinition(pair.after) };
    const defined = (side: keyof Pair<unknown>, property: Property) =>
      definitions[side].properties.find(({ name }) => name === property.name);
    const parent = laterNames.get(pair.before.parent);
    return [
      ...pairChanges(place, pair, {
        before: { ...entityAspects(pair.before, definitions.before), ...(parent && { parent }) },
        after: entityAspects(pair.after, definitions.after),
      }),
      ...listChanges(attributes, placeOf, (each, at) => [
        ...pairChanges(at, each, {
          before: attributeAspects(each.before, defined('before', each.before)),
          after: attributeAspects(each.after, defined('after', each.after)),
        }),
        ...elementChanges(each, at),
      ]),
      ...listChanges(relationships, placeOf, (each, at) =>
        pairChanges(at, each, {
          before: relationshipAspects(withLaterNames(each.before), defined('before', each.before)),
          after: relationshipAspects(each.after, defined('after', each.after)),
        }),
      ),
    ];
  }

  const changes = listChanges(entities, (entity) => ({ entity }), entityChanges);
  return changes.sort((a, b) => (a.entity < b.entity ? -1 : Number(a.entity > b.entity)));
}

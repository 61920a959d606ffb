import { type Dataset, inverseOf, lineageOf, type ObjectSpec, type RelationshipSpec } from './dataset.ts';

export interface ObjectGraph {
  /** Keys count up from 1 within each hierarchy, in the dataset's order. */
  primaryKey(object: ObjectSpec): number;
  members(object: ObjectSpec, relationship: string): ObjectSpec[];
}

/** Fills in the inverse side of every relationship, as Core Data would. */
export function buildGraph(dataset: Dataset): ObjectGraph {
  const byKey = new Map(dataset.objects.map((object) => [object.key, object]));
  const primaryKeys = new Map<ObjectSpec, number>();
  const lastKeys = new Map<string, number>();
  const links = new Map<string, ObjectSpec[]>();
  const slot = (object: ObjectSpec, name: string) => `${object.key}\n${name}`;
  const link = (from: ObjectSpec, { name }: RelationshipSpec, to: ObjectSpec) => {
    if (!links.get(slot(from, name))?.push(to)) links.set(slot(from, name), [to]);
  };

  for (const object of dataset.objects) {
    const lineage = lineageOf(dataset, object.entity);
    const key = (lastKeys.get(lineage[0].name) ?? 0) + 1;
    lastKeys.set(lineage[0].name, key);
    primaryKeys.set(object, key);
    for (const relationship of lineage.flatMap(({ relationships }) => relationships)) {
      const inverse = inverseOf(dataset, relationship);
      for (const memberKey of object.relationships?.[relationship.name] ?? []) {
        const member = byKey.get(memberKey);
        if (!member) throw new Error(`${object.key} refers to the missing object ${memberKey}`);
        link(object, relationship, member);
        if (inverse) link(member, inverse, object);
      }
    }
  }
  return {
    primaryKey: (object) => primaryKeys.get(object) ?? 0,
    members: (object, name) => links.get(slot(object, name)) ?? [],
  };
}

import { entryNamed } from '../protocol/dictionary.ts';
import type { Attribute, Entity, Relationship } from '../protocol/model.ts';
import { shortId } from '../protocol/object-id.ts';
import type { Row } from '../protocol/records.ts';
import { NAMING_ATTRIBUTES, namesFirst } from '../protocol/summary.ts';
import type { Value } from '../protocol/values.ts';

export interface Field {
  value: Value | undefined;
  /** An attribute's type, `ToOne` or `Count`. */
  type: string;
}

/** `id` is a property's name, or begins with `$`, as no property's can. */
export type Column = { id: string; title: string } & (
  | { kind: 'key' | 'entity' }
  | { kind: 'attribute'; attribute: Attribute }
  | { kind: 'relationship'; relationship: Relationship }
);

export function attributeColumns(attributes: Attribute[]): Column[] {
  return namesFirst(attributes).map((attribute) => ({
    kind: 'attribute',
    id: attribute.name,
    title: attribute.name,
    attribute,
  }));
}

export function columnsOf(
  entity: Entity,
  { hasSubentities, canLink }: { hasSubentities: boolean; canLink: boolean },
): Column[] {
  const links = (toMany: boolean) =>
    entity.relationships
      .filter((relationship) => canLink && relationship.toMany === toMany)
      .map(
        (relationship): Column => ({
          kind: 'relationship',
          id: relationship.name,
          title: relationship.name,
          relationship,
        }),
      );
  const attributes = attributeColumns(entity.attributes);
  const namingCount = attributes.filter(({ id }) => NAMING_ATTRIBUTES.includes(id)).length;
  return [
    { kind: 'key', id: '$key', title: 'Key' },
    ...(hasSubentities ? [{ kind: 'entity', id: '$entity', title: 'Entity' } as const] : []),
    ...attributes.slice(0, namingCount),
    ...links(false),
    ...attributes.slice(namingCount),
    ...links(true),
  ];
}

/** What a column holds for a row. A to-one is its target's URI. */
export function fieldOf(row: Row, column: Column): Field {
  switch (column.kind) {
    case 'key':
      return { value: shortId(row.id), type: 'String' };
    case 'entity':
      return { value: row.entity, type: 'String' };
    case 'attribute':
      return { value: entryNamed(row.attrs, column.id), type: column.attribute.type };
    case 'relationship': {
      const link = entryNamed(row.links, column.id);
      return column.relationship.toMany
        ? { value: typeof link === 'number' ? link : undefined, type: 'Count' }
        : { value: typeof link === 'object' ? (link?.id ?? null) : undefined, type: 'ToOne' };
    }
  }
}

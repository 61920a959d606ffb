import type { Attribute, Entity, Relationship } from '../../protocol/model.ts';
import { formatCount, formatQuantity } from '../../table/count-text.ts';
import { findEntity, listOf, readModel } from '../sources/names.ts';
import { outputWidth, writeJson, writeLines } from '../terminal/output.ts';
import { layOutTable, type TableColumn } from '../terminal/table.ts';
import { valueText } from '../terminal/value-text.ts';
import { defineReadingCommand } from './reading-command.ts';

export const MODEL_OPERANDS = {
  entity: { kind: 'text', placeholder: 'ENTITY', description: 'Only this entity, with its properties.' },
} as const;

const notes = (...facts: (string | false | null | undefined)[]) => facts.filter(Boolean).join(', ');
const notesColumn = (cells: string[]): TableColumn[] =>
  cells.some(Boolean) ? [{ title: 'Notes', cells, canBeCut: true }] : [];
const entityNotes = ({ abstract, parent, inferred, problem }: Entity) =>
  notes(abstract && 'abstract', parent && `inherits from ${parent}`, inferred && 'inferred', problem);

function overview(model: Entity[]): TableColumn[] {
  const counts = (title: string, countOf: (entity: Entity) => number) => ({
    title,
    cells: model.map((entity) => formatCount(countOf(entity))),
    alignsRight: true,
  });
  return [
    { title: 'Entity', cells: model.map(({ name }) => name) },
    counts('Records', ({ count }) => count),
    counts('Attributes', ({ attributes }) => attributes.length),
    counts('Relationships', ({ relationships }) => relationships.length),
    ...notesColumn(model.map(entityNotes)),
  ];
}

/** A composite is followed by its elements, set in. */
function withElements(attributes: Attribute[], indent = ''): Attribute[] {
  return attributes.flatMap((attribute) => [
    { ...attribute, name: indent + attribute.name },
    ...withElements(attribute.elements ?? [], `${indent}  `),
  ]);
}

function attributesTable(attributes: Attribute[]): TableColumn[] {
  const notesOf = ({ transient, derived, default: value, problem }: Attribute) =>
    notes(
      transient && 'transient',
      derived && 'derived',
      value !== undefined && `default ${valueText(value)}`,
      problem,
    );
  return [
    { title: 'Attribute', cells: attributes.map(({ name }) => name) },
    { title: 'Type', cells: attributes.map(({ type, optional }) => type + (optional ? '?' : '')) },
    ...notesColumn(attributes.map(notesOf)),
  ];
}

function relationshipsTable(relationships: Relationship[]): TableColumn[] {
  const destinationOf = ({ destination, toMany, optional }: Relationship) =>
    toMany ? `[${destination ?? 'unknown'}]` : `${destination ?? 'unknown'}${optional ? '?' : ''}`;
  const notesOf = ({ ordered, deleteRule, inverse, problem }: Relationship) =>
    notes(inverse && `inverse ${inverse}`, ordered && 'ordered', deleteRule, problem);
  return [
    { title: 'Relationship', cells: relationships.map(({ name }) => name) },
    { title: 'To', cells: relationships.map(destinationOf) },
    ...notesColumn(relationships.map(notesOf)),
  ];
}

const linesOf = (table: TableColumn[]) => layOutTable(table, outputWidth()).lines;

function definition(entity: Entity): string[] {
  const { name, count, attributes, relationships } = entity;
  return [
    `${name}: ${notes(formatQuantity(count, 'record'), entityNotes(entity))}`,
    ...(attributes.length > 0 ? ['', ...linesOf(attributesTable(withElements(attributes)))] : []),
    ...(relationships.length > 0 ? ['', ...linesOf(relationshipsTable(relationships))] : []),
  ];
}

export const modelCommand = defineReadingCommand({
  name: 'model',
  usage: '[ENTITY]',
  summary: 'List the entities, or one entity’s attributes and relationships',
  examples: ['model Model.sqlite', 'model --app com.example.notes Note'],
  operands: MODEL_OPERANDS,
  options: {},
  async print(target, { entity: name, json }) {
    const model = await readModel(target);
    const entity = name === undefined ? undefined : await findEntity(target, model, name);
    if (json) return writeJson(entity ? [entity] : model);
    if (entity) return writeLines(definition(entity));
    const contexts = (await target.client.contexts()).map((context) => context.name);
    const choice = contexts.length > 1 ? ['', `Contexts, for --ctx: ${listOf(contexts)}`] : [];
    return writeLines([...linesOf(overview(model)), ...choice]);
  },
});

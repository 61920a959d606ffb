import stringWidth from 'fast-string-width';
import type { OptionsOf } from '../../client/route-methods.ts';
import { parsePredicate } from '../../predicate/parse.ts';
import { PredicateError } from '../../predicate/predicate-error.ts';
import { scopeOf } from '../../protocol/filter/key-path.ts';
import type { Filter } from '../../protocol/filter/tree.ts';
import { descendantsIn, type Entity, isSortable } from '../../protocol/model.ts';
import type { Page, Row } from '../../protocol/records.ts';
import { offers } from '../../protocol/server.ts';
import { type Column, exportColumns } from '../../table/column.ts';
import { CommandError, UsageError } from '../command-error.ts';
import { printable } from '../terminal/printable.ts';
import { findEntity, listOf, readModel, unknownName } from './names.ts';
import { requireCapability, type Target } from './source.ts';

/** How much of a long predicate is shown on each side of its fault. */
const EXCERPT_CHARACTERS = 36;

export interface QueryArguments {
  entity: string;
  where?: string | undefined;
  search?: string | undefined;
  sort?: string | undefined;
  desc?: boolean | undefined;
  columns?: string | undefined;
}

/** A query that has been checked against the model. */
export interface QueryPlan {
  entity: Entity;
  selection: Omit<OptionsOf<'csv'>, 'cursor'>;
  columns: Column[];
  hasEveryColumn: boolean;
  /** With `withLinks`, rows carry the relationships among the columns. They always carry those that were named. */
  readPage(options: {
    offset: number;
    limit: number;
    preview?: number | undefined;
    withLinks?: boolean;
  }): Promise<Page>;
}

function caretLines(text: string, { span }: PredicateError): string[] {
  const shown = (start: number, end: number) => printable(text.slice(start, end).replace(/\s/g, ' ').toWellFormed());
  const from = Math.max(0, span.start - EXCERPT_CHARACTERS);
  const to = Math.min(text.length, span.start + EXCERPT_CHARACTERS);
  const lead = `  ${from > 0 ? '…' : ''}${shown(from, span.start)}`;
  const faultWidth = stringWidth(shown(span.start, Math.min(span.end, to)));
  return [
    lead + shown(span.start, to) + (to < text.length ? '…' : ''),
    ' '.repeat(stringWidth(lead)) + '^'.repeat(Math.max(1, faultWidth)),
  ];
}

function readWhere(text: string, model: Entity[], entity: Entity): Filter | undefined {
  try {
    return parsePredicate(text, scopeOf(model, entity.name));
  } catch (error) {
    throw error instanceof PredicateError ? new CommandError(error.message, 2, caretLines(text, error)) : error;
  }
}

function checkSort(entity: Entity, key: string): void {
  const sortable = entity.attributes.filter(isSortable).map(({ name }) => name);
  if (sortable.includes(key)) return;
  const exists = [...entity.attributes, ...entity.relationships].some(({ name }) => name === key);
  if (!exists) throw unknownName(`${entity.name} has no attribute ${key} to sort by.`, key, sortable);
  const choices = sortable.length > 0 ? [`Choose from ${listOf(sortable)}.`] : [];
  throw new CommandError(`Cannot sort by ${key}: only stored numbers, strings, dates and Bools sort.`, 2, choices);
}

function chooseColumns(entity: Entity, all: Column[], list: string): Column[] {
  const properties = all.filter(({ kind }) => kind === 'attribute' || kind === 'relationship');
  const chosen = [...new Set(list.split(/[\s,]+/).filter(Boolean))].map((name) => {
    const column = properties.find(({ id }) => id === name);
    if (column) return column;
    const names = properties.map(({ id }) => id);
    throw unknownName(`${entity.name} has no property ${name}.`, name, names);
  });
  return [...all.filter((column) => !properties.includes(column)), ...chosen];
}

function onlyColumns(row: Row, columns: Column[]): Row {
  const isChosen = (name: string) => columns.some(({ id }) => id === name);
  const chosen = (values: Row['attrs']) =>
    Object.fromEntries(Object.entries(values).filter(([name]) => isChosen(name)));
  return {
    ...row,
    attrs: chosen(row.attrs),
    truncated: row.truncated?.filter(isChosen),
    savedAttrs: row.savedAttrs && chosen(row.savedAttrs),
    savedTruncated: row.savedTruncated?.filter(isChosen),
  };
}

/** @throws CommandError */
export async function planQuery(target: Target, args: QueryArguments): Promise<QueryPlan> {
  const { where = '', search, sort, desc } = args;
  if (desc && !sort) throw new UsageError('--desc goes with --sort.');
  const model = await readModel(target);
  const entity = await findEntity(target, model, args.entity);
  const filter = readWhere(where, model, entity);
  if (filter) requireCapability(target, 'filter', 'filter');
  if (search) requireCapability(target, 'searchAll', 'search a whole entity');
  if (sort) checkSort(entity, sort);

  const all = exportColumns(entity, descendantsIn(model, entity.name), offers(target.health, 'links'));
  const columns = args.columns ? chooseColumns(entity, all, args.columns) : all;
  const links = columns.filter(({ kind }) => kind === 'relationship').map(({ id }) => id);
  const selection = { ctx: target.ctx, filter, search, sort, order: desc ? ('desc' as const) : undefined };
  return {
    entity,
    selection,
    columns,
    hasEveryColumn: columns === all,
    async readPage({ offset, limit, preview, withLinks = columns !== all }) {
      const options = { ...selection, offset, limit, preview, links: withLinks ? links : undefined };
      const page = await target.client.records(entity.name, options);
      return columns === all ? page : { ...page, rows: page.rows.map((row) => onlyColumns(row, columns)) };
    },
  };
}

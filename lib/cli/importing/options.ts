import { CommandError, UsageError } from '../../hosts/node/command-error.ts';
import { fieldsOf, ID_FIELD, keysFor } from '../../import/fields.ts';
import { QUOTE_STYLES } from '../../import/files/csv-rows.ts';
import { fieldsNamed, type Mapping } from '../../import/mapping.ts';
import type { PlanOptions } from '../../import/plan-types.ts';
import type { ReadOptions } from '../../import/read-table.ts';
import type { Table } from '../../import/table.ts';
import { foldName } from '../../import/values/cell.ts';
import type { Entity } from '../../protocol/model.ts';
import { unknownName } from '../../sources/names.ts';
import type { Conventions } from '../../values/conventions.ts';
import type { ImportArguments } from '../commands/import.ts';

function oneOf<const Choice extends string>(option: string, text: string, choices: Choice[]): Choice {
  const choice = choices.find((each) => each === text.toLowerCase());
  if (!choice) throw new UsageError(`${option} takes ${choices.join(' or ')}, not “${text}”.`);
  return choice;
}

export function readOptionsOf({
  encoding,
  delimiter: typed,
  quotes,
  headerLine,
  noHeader,
}: ImportArguments): ReadOptions {
  if (noHeader && headerLine) throw new UsageError('--no-header and --header-line do not go together.');
  const delimiter = typed === 'tab' || typed === '\\t' ? '\t' : typed;
  if (delimiter !== undefined && !/^[^"\r\n]$/u.test(delimiter))
    throw new UsageError(`--delimiter takes one character, or tab, not “${typed}”.`);
  return {
    encoding,
    delimiter,
    quotes: quotes === undefined ? undefined : oneOf('--quotes', quotes, [...QUOTE_STYLES]),
    headerLine: noHeader ? 0 : headerLine,
  };
}

function positionOf({ columns }: Table, name: string): number {
  const titles = columns.map(({ title }) => title);
  const positions = (isNamed: (title: string, at: number) => boolean) =>
    titles.flatMap((title, at) => (isNamed(title, at) ? [at] : []));
  const [position, another] =
    [
      positions((title) => title === name),
      positions((_, at) => name === `#${at + 1}`),
      positions((title) => foldName(title) === foldName(name)),
    ].find((found) => found.length > 0) ?? [];
  if (position === undefined) throw unknownName(`The file has no column ${name}.`, name, titles);
  if (another !== undefined)
    throw new UsageError(`Several columns are called ${name}. Name one as #${position + 1} or #${another + 1}.`);
  return position;
}

/** At the last `=`, since only a title can hold one. */
function splitPair(text: string): [column: string | undefined, value: string] {
  const at = text.lastIndexOf('=');
  return [at < 0 ? undefined : text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function mappingOf(args: ImportArguments, table: Table, entity: Entity, model: Entity[]): Mapping {
  const { map = [], ignore = [] } = args;
  const fields = fieldsOf(entity, model);
  const { headerLine } = table.detected;
  const isByPosition = map.length > 0 && map.every((pair) => /^\s*#\d+\s*=/.test(pair));
  const hasNoName = () => table.columns.every(({ title }) => fieldsNamed(fields, title).length === 0);
  if (isByPosition && headerLine && args.headerLine === undefined && hasNoName())
    throw new CommandError(`Line ${headerLine} names nothing of ${entity.name}, so it may be a record.`, 1, [
      `Add --no-header if it is, or --header-line ${headerLine} if it has the titles.`,
    ]);
  const mapped = map.map((pair) => {
    const [column, name] = splitPair(pair);
    if (column === undefined) throw new UsageError(`--map takes COLUMN=FIELD, such as Cost=price, not “${pair}”.`);
    const [field, another] = fieldsNamed(fields, name);
    const keys = fields.map(({ key }) => key);
    if (!field || another) throw unknownName(`${entity.name} has no field ${name} to fill.`, name, keys);
    return [positionOf(table, column), field.key];
  });
  return Object.fromEntries([...mapped, ...ignore.map((column) => [positionOf(table, column), null])]);
}

function conventionsOf(args: ImportArguments, table: Table): Pick<PlanOptions, 'conventions' | 'columnConventions'> {
  const conventions: Conventions = { firstYear: args.firstYear };
  const columnConventions: Record<number, Conventions> = {};
  const take = (pairs: string[] | undefined, read: (value: string) => Conventions) => {
    for (const [column, value] of (pairs ?? []).map(splitPair)) {
      const position = column === undefined ? undefined : positionOf(table, column);
      if (position === undefined) Object.assign(conventions, read(value));
      else columnConventions[position] = { ...columnConventions[position], ...read(value) };
    }
  };
  take(args.decimal, (value) => ({ decimal: oneOf('--decimal', value, ['point', 'comma']) }));
  take(args.dateOrder, (value) => ({ dateOrder: oneOf('--date-order', value, ['dmy', 'mdy', 'ymd']) }));
  take(args.epoch, (value) => ({ epoch: oneOf('--epoch', value, ['unix', 'unix-ms', 'apple', 'excel']) }));
  take(args.bytes, (value) => ({ bytes: oneOf('--bytes', value, ['base64', 'hex']) }));
  return { conventions, columnConventions };
}

/** `id` is the object's id, unless an attribute has that name. */
function keyOf(typed: string, entity: Entity): string {
  const keys = keysFor(entity);
  const key = keys.find((each) => each === typed) ?? keys.find((each) => foldName(each) === foldName(typed));
  if (!key && foldName(typed) !== 'id') throw unknownName(`${entity.name} cannot be matched by ${typed}.`, typed, keys);
  return key ?? ID_FIELD;
}

/** @throws CommandError */
export function planOptionsOf(args: ImportArguments, table: Table, entity: Entity, model: Entity[]): PlanOptions {
  return {
    entity,
    model,
    zone: oneOf('--zone', args.zone ?? 'utc', ['utc', 'local']),
    key: args.create ? null : args.key === undefined ? undefined : keyOf(args.key, entity),
    isSameStore: args.sameStore,
    owned: args.owned === undefined ? undefined : oneOf('--owned', args.owned, ['leave', 'take']),
    hasNewCases: args.newCases,
    mapping: mappingOf(args, table, entity, model),
    skipsEmpty: args.skipEmpty,
    ...conventionsOf(args, table),
  };
}

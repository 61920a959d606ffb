import { JSON_OPTION, SOURCE_OPTIONS, type ValuesOf } from '../../sources/arguments.ts';
import { defineCommand } from './command.ts';

export const DESTINATION_OPERAND = {
  source: {
    kind: 'text',
    placeholder: 'SOURCE',
    description: 'The URL or console line that an app printed, or the path of a store or its folder.',
  },
} as const;

export const RELAUNCH_OPTION = {
  relaunch: { kind: 'flag', description: 'If the simulator’s app is running, quit it, save, and launch it again.' },
} as const;

const OPERANDS = {
  ...DESTINATION_OPERAND,
  entity: { kind: 'text', placeholder: 'ENTITY', required: true, description: 'An entity’s name.' },
  file: {
    kind: 'text',
    placeholder: 'FILE',
    required: true,
    description: 'CSV, TSV, JSON or JSON Lines, or - for standard input.',
  },
} as const;

const OPTIONS = {
  key: {
    kind: 'text',
    placeholder: 'ATTRIBUTE',
    description: 'Update the records that match on it, and create the rest. Default: id, for this store’s own export.',
  },
  create: { kind: 'flag', description: 'Create every record, even from this store’s own export.' },
  dryRun: {
    kind: 'flag',
    description: 'Show what would change, and change nothing. The same import afterwards saves just that, or stops.',
  },
  sameStore: { kind: 'flag', description: 'Ids such as p12 are from this store, though the file does not say so.' },
  owned: {
    kind: 'text',
    placeholder: 'CHOICE',
    description: 'leave or take: what a new record does with a member that belongs to a stored one.',
  },
  newCases: { kind: 'flag', description: 'Raw values that no record has yet are cases of their SwiftData enums.' },
  map: {
    kind: 'list',
    placeholder: 'COLUMN=FIELD',
    description: 'Fill an attribute or relationship from a column, as in Writer=author.name. #3 is the third column.',
  },
  ignore: { kind: 'list', placeholder: 'COLUMN', description: 'Leave a column out.' },
  skipEmpty: {
    kind: 'flag',
    description: 'An empty cell leaves the value or the default alone, and does not set nil.',
  },
  decimal: { kind: 'list', placeholder: 'MARK', description: 'point or comma. COLUMN=comma holds for one column.' },
  dateOrder: { kind: 'list', placeholder: 'ORDER', description: 'dmy, mdy or ymd. COLUMN=dmy holds for one column.' },
  epoch: {
    kind: 'list',
    placeholder: 'EPOCH',
    description: 'For dates written as numbers: unix, unix-ms, apple or excel. COLUMN=unix holds for one column.',
  },
  bytes: {
    kind: 'list',
    placeholder: 'FORM',
    description: 'For blobs: base64 or hex. COLUMN=hex holds for one column.',
  },
  firstYear: {
    kind: 'number',
    placeholder: 'YEAR',
    min: 1000,
    max: 9900,
    description: 'The first year that two digits can name. Default 1930.',
  },
  zone: { kind: 'text', placeholder: 'ZONE', description: 'For dates that name none: utc or local. Default utc.' },
  encoding: {
    kind: 'text',
    placeholder: 'NAME',
    description: 'Such as windows-1252 or macintosh. Default: UTF-8 or UTF-16.',
  },
  delimiter: { kind: 'text', placeholder: 'CHARACTER', description: 'A character, or tab. Default: detected.' },
  quotes: {
    kind: 'text',
    placeholder: 'STYLE',
    description: 'doubled, backslash, or text if they enclose nothing. Default: detected.',
  },
  noHeader: { kind: 'flag', description: 'The first line is a record. Name the columns as in --map "#1=title".' },
  headerLine: { kind: 'number', placeholder: 'N', min: 1, description: 'The line of titles. Default: detected.' },
  saveUndo: {
    kind: 'text',
    placeholder: 'FILE',
    description: 'A new file for what undo needs. Default: one in the temporary folder.',
  },
  noUndo: { kind: 'flag', description: 'Save no undo, and import even where there can be none.' },
  ...RELAUNCH_OPTION,
  ...JSON_OPTION,
  ...SOURCE_OPTIONS,
} as const;

export type ImportArguments = ValuesOf<typeof OPERANDS & typeof OPTIONS>;

export const importCommand = defineCommand({
  name: 'import',
  usage: 'SOURCE ENTITY FILE',
  summary: 'Create or update records from CSV or JSON',
  details:
    'It is one save, so either every record is imported or none is. A running app’s agent needs readOnly = false. A store file is written only while no other program has it open, and after a snapshot.',
  examples: [
    'import http://127.0.0.1:8080 Book books.csv --dry-run',
    'import http://127.0.0.1:8080 Book prices.csv --key title --map Cost=price',
    'import --app com.example.library Book books.csv --relaunch',
  ],
  operands: OPERANDS,
  options: OPTIONS,
  exclusive: [['key', 'create']],
  run: async (values) => (await import('../importing/run-import.ts')).runImport(values),
});

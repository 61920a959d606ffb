import { stringifyJson } from '../protocol/json.ts';
import type { Row } from '../protocol/records.ts';
import { type Column, fieldOf } from './column.ts';
import { spreadsheetLine } from './spreadsheet.ts';

export interface Format {
  extension: string;
  head(columns: Column[]): string;
  row(row: Row, columns: Column[], isFirst: boolean): string;
  tail: string;
}

function spreadsheet(extension: string, separator: string, forExcel: boolean): Format {
  return {
    extension,
    // Without a byte-order mark Excel reads UTF-8 as the system's code page.
    head: (columns) =>
      (forExcel ? '\ufeff' : '') +
      spreadsheetLine(
        columns.map(({ title }) => ({ value: title, type: 'String' })),
        separator,
        forExcel,
      ),
    row: (row, columns) =>
      spreadsheetLine(
        columns.map((column) => fieldOf(row, column)),
        separator,
        forExcel,
      ),
    tail: '',
  };
}

export const FORMATS = {
  json: {
    extension: 'json',
    head: () => '[',
    row: (row, _, isFirst) => `${isFirst ? '' : ','}\n  ${stringifyJson(row)}`,
    tail: '\n]\n',
  },
  excel: spreadsheet('csv', ',', true),
  csv: spreadsheet('csv', ',', false),
  clipboard: spreadsheet('tsv', '\t', false),
} satisfies Record<string, Format>;

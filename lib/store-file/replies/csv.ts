import { descendantsIn } from '../../protocol/model.ts';
import type { Chunk } from '../../protocol/route.ts';
import { byName } from '../../protocol/text.ts';
import { type Column, exportColumns, typeOf } from '../../table/column.ts';
import { FORMATS } from '../../table/formats.ts';
import { createLineWriter } from '../../table/spreadsheet.ts';
import { quote } from '../database.ts';
import { familyOf, type ModelEntity } from '../model/model.ts';
import { sideBySide } from '../query/cells.ts';
import { columnCell } from '../query/column-cells.ts';
import type { ObjectKey, Selection } from '../query/keys.ts';
import { encodeText } from '../query/stored-text.ts';
import { RequestError } from '../request-error.ts';
import type { Store } from '../store.ts';
import { describeShape } from './entities.ts';
import { entityNamed } from './lookup.ts';
import { type SelectionQuery, selectRecords } from './records.ts';

const CHUNK_CHARACTERS = 2_000_000;
/** Rows are read in batches that start small and grow while the rows are short, since one row can hold megabytes. */
const BATCH_CHARACTERS = 200_000;
const MAX_BATCH_ROWS = 1000;
const BATCH_GROWTH = 4;

interface CsvQuery extends SelectionQuery {
  cursor: string | undefined;
}

/** Holds the total and the last key too, so that a shift of the rows is noticed. */
function cursorAt(selection: Selection, offset: number): string {
  const [last] = selection.keys({ offset: offset - 1, limit: 1 });
  return [offset, selection.count(), last?.key].join('_');
}

function offsetAt(selection: Selection, cursor: string): number {
  const [, digits] = /^([1-9]\d{0,14})_\d+_-?\d+$/.exec(cursor) ?? [];
  if (digits === undefined) throw new RequestError('invalid_parameter', `${cursor} is not a cursor of this route`);
  if (cursorAt(selection, Number(digits)) === cursor) return Number(digits);
  throw new RequestError('conflict', 'The app changed these records while they were being read. Try again.');
}

function columnsFor(store: Store, entity: ModelEntity): Column[] {
  const family = familyOf(entity)
    .sort(byName)
    .map((member) => ({ ...describeShape(store, member), parent: member.parent?.name }));
  return exportColumns(describeShape(store, entity), descendantsIn(family, entity.name), true);
}

/** One query for each concrete entity among the objects, with no row or link made on the way. */
function readLines(store: Store, objects: ObjectKey[], columns: Column[]): string {
  const writeLine = createLineWriter(columns.map(typeOf), ',', false);

  function linesOf(entity: ModelEntity): Iterator<string, undefined> {
    const keys = objects.filter((object) => object.entity === entity).map(({ key }) => key);
    const { expressions, decode } = sideBySide(columns.map((column) => columnCell(store, entity, column, 'o.Z_PK')));
    const table = quote(store.tables.get(entity)?.table ?? '');
    // CROSS JOIN keeps the list as the outer loop, and so keeps its order.
    const rows = store.database.all(
      `SELECT ${expressions.join(', ')} FROM json_each(?) AS wanted CROSS JOIN ${table} AS o ON o.Z_PK = wanted.value`,
      [`[${keys.join(',')}]`],
    );
    return rows.map((row) => writeLine(decode(row, 0))).values();
  }

  const linesByEntity = new Map<ModelEntity, Iterator<string, undefined>>();
  return objects
    .map(({ entity }) => {
      if (!linesByEntity.has(entity)) linesByEntity.set(entity, linesOf(entity));
      return linesByEntity.get(entity)?.next().value;
    })
    .join('');
}

/** The bytes that the panel's export has. Pages of JSON take several times as long to make and read. */
export function readCsvChunk(store: Store, entityName: string, query: CsvQuery): Chunk {
  const entity = entityNamed(store, entityName);
  const selection = selectRecords(store, entity, query);
  const columns = columnsFor(store, entity);
  const total = selection.count();
  let done = query.cursor === undefined ? 0 : offsetAt(selection, query.cursor);
  let text = done === 0 ? FORMATS.csv.head(columns) : '';

  for (let limit = 1; done < total && text.length < CHUNK_CHARACTERS; ) {
    const lines = readLines(store, selection.keys({ offset: done, limit }), columns);
    text += lines;
    done = Math.min(total, done + limit);
    const fitting = Math.ceil((limit * BATCH_CHARACTERS) / (lines.length + 1));
    limit = Math.min(fitting, limit * BATCH_GROWTH, MAX_BATCH_ROWS);
  }
  return { bytes: encodeText(text), done, total, next: done < total ? cursorAt(selection, done) : undefined };
}

// Writes logs in the shapes that Core Data is known to print, and dresses them as people come to have them.
import { createLogReader } from '../../lib/store/log/reader.ts';

const UUID = '0B1D6E52-7C1A-4E0F-9A43-52D1C0DE0001';
const inSeconds = (seconds) => `${seconds.toFixed(4)}s`;

export const sql = (statement) => `CoreData: sql: ${statement}`;
export const annotation = (text) => `CoreData: annotation: ${text}`;
export const objectId = (entity, key) => `0x8f${key} <x-coredata://${UUID}/${entity}/p${key}>`;
export const repeat = (count, linesOf) => Array.from({ length: count }, (_, at) => linesOf(at + 1)).flat();

/** `within` are the lines of its prefetches, whose time `seconds` includes. */
export const fetched = (statement, { seconds = 0.0002, rows = 1, values = [], within = [] } = {}) => [
  sql(statement),
  ...values.map((value, at) => `CoreData: details: SQLite bind[${at}] = ${value}`),
  annotation(`sql connection fetch time: ${inSeconds(0.0001)}`),
  ...within,
  annotation(`total fetch execution time: ${inSeconds(seconds)} for ${rows} rows.`),
];

export const prefetched = (key, statement, options = {}) => [
  annotation('Bound intarray _Z_intarray0'),
  annotation('Bound intarray values.'),
  ...fetched(statement, options),
  annotation(`Prefetching with key '${key}'.  Got ${options.rows ?? 1} rows.`),
];

export const counted = (statement, seconds = 0.0002) => [
  sql(statement),
  annotation(`total count request execution time: ${inSeconds(seconds)} for count of 12.`),
];

export const objectFault = (select, entity, key) => [
  ...fetched(`${select} WHERE  t0.Z_PK = ? `),
  annotation(`fault fulfilled from database for : ${objectId(entity, key)}`),
];

export const toManyFault = (statement, entity, property, key) => [
  ...fetched(statement, { rows: 3 }),
  annotation(
    `to-many relationship fault "${property}" for objectID ${objectId(entity, key)} fulfilled from database.  Got 3 rows`,
  ),
];

export const inserted = (table, count = 1) =>
  [
    'BEGIN EXCLUSIVE',
    'SELECT Z_MAX FROM Z_PRIMARYKEY WHERE Z_ENT = ?',
    'UPDATE OR FAIL Z_PRIMARYKEY SET Z_MAX = ? WHERE Z_ENT = ? AND Z_MAX = ?',
    'COMMIT',
    'BEGIN EXCLUSIVE',
    ...repeat(count, () => `INSERT INTO ${table}(Z_PK, Z_ENT, Z_OPT) VALUES(?, ?, ?)`),
    'COMMIT',
  ].map(sql);

export const opening = (path = '/Users/jo/Library/Model.sqlite') => [
  annotation(`Connecting to sqlite database file at "${path}"`),
  sql("SELECT TBL_NAME FROM SQLITE_MASTER WHERE TBL_NAME = 'Z_METADATA'"),
  sql('pragma journal_mode=wal'),
  annotation('sql execution time: 0.0001s'),
  sql('SELECT Z_VERSION, Z_UUID, Z_PLIST FROM Z_METADATA'),
];

const clock = (at) => new Date(Date.UTC(2026, 2, 1, 9, 41) + at).toISOString().replace('T', ' ').slice(0, -1);
const unlabelled = (line) => line.replace('CoreData: ', '');
const kindIn = (line) => /^CoreData: (\w+):/.exec(line)?.[1];
const category = (line) => (kindIn(line) ? `[com.apple.coredata:${kindIn(line)}] ` : '');

/** Each takes a line and its time in milliseconds. */
export const PREFIXES = {
  'standard error': (line) => line,
  NSLog: (line, at) => `${clock(at)} My App[812:a0b] ${line}`,
  'Xcode with a category': (line, at) =>
    `${clock(at)}000+0100 App[812:4410] ${kindIn(line) ? `[${kindIn(line)}] ` : ''}${unlabelled(line)}`,
  'no label': unlabelled,
  'log, default style': (line, at) =>
    `${clock(at)}000+0100 0x113a     Default     0x0                  812    0    App: (CoreData) ${category(line)}${line}`,
  'log, compact style': (line, at) => `${clock(at)} Df App[812:113a] ${category(line)}${line}`,
  'log, ndjson': (line, at) =>
    JSON.stringify({ threadID: 4410, eventMessage: line, timestamp: `${clock(at)}000+0100` }),
};

const atSpaces = (width) => (line) => line.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [line];
export const atTheEdge = (width) => (line) => line.match(new RegExp(`.{1,${width}}`, 'g')) ?? [line];

/** Each gives the lines that one line becomes. */
export const LAYOUTS = {
  plain: (line) => [line],
  indented: (line) => [`\t  ${line}`],
  coloured: (line) => [`\x1b[1;33m${line.replace(': ', ':\x1b[0m ')}\x1b[0m`],
  'wrapped at 72': atSpaces(72),
  'wrapped at 100, and indented': (line) => atSpaces(100)(line).map((part, at) => (at > 0 ? `    ${part}` : part)),
  'cut at 80': atTheEdge(80),
  'cut at 132': atTheEdge(132),
};

/** Each gives a file's bytes. */
export const SAVINGS = {
  'UTF-8': (lines) => Buffer.from(`${lines.join('\n')}\n`),
  'no last line end': (lines) => Buffer.from(lines.join('\n')),
  'CRLF with a mark': (lines) => Buffer.from(`\ufeff${lines.join('\r\n')}\r\n`),
  CR: (lines) => Buffer.from(lines.join('\r')),
  'UTF-16': (lines) => Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le'),
  'UTF-16, big-endian': (lines) => Buffer.from(`\ufeff${lines.join('\n')}`, 'utf16le').swap16(),
};

export const CHATTER = [
  'Loaded Émile’s shelf',
  'DONE',
  '42',
  '-----',
  '',
  'ORDER CONFIRMED',
  'details: none',
  'sql: select * from users',
];

/** `log` is lines, or bytes. */
export function summaryOf(log, pieceBytes = 65_536) {
  const reader = createLogReader();
  const bytes = Array.isArray(log) ? SAVINGS['UTF-8'](log) : log;
  for (let at = 0; at < bytes.length; at += pieceBytes) reader.write(bytes.subarray(at, at + pieceBytes));
  reader.end();
  return reader.summary();
}

export const briefly = ({ findings }) =>
  findings
    .map(({ rule, entity, property, count }) => `${rule} ${entity}${property ? `.${property}` : ''} ${count}`)
    .sort();

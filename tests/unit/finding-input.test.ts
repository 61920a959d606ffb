import { expect, onTestFinished, test, vi } from 'vitest';
import { completePredicate } from '../../lib/predicate/complete.ts';
import { parsePredicate } from '../../lib/predicate/parse.ts';
import { pastedObjectId } from '../../lib/predicate/pasted-id.ts';
import { printPredicate } from '../../lib/predicate/print.ts';
import { swiftFetchRequest } from '../../lib/predicate/swift.ts';
import { widenDates } from '../../lib/predicate/whole-periods.ts';
import { dayAround } from '../../lib/protocol/date-text.ts';
import { scopeOf } from '../../lib/protocol/filter/key-path.ts';
import { objectIdsIn, readShortName } from '../../lib/protocol/object-mentions.ts';
import { filterForCell } from '../../lib/table/cell-filter.ts';
import { columnsOf } from '../../lib/table/column.ts';
import { CARDS } from '../support/datasets.ts';
import { sampleScope } from '../support/filter-generator.ts';

const STORE = '5B1A7C2E-0D34-4F6B-9A11-C0FFEE123456';
const URI = `x-coredata://${STORE}/Book/p12`;
const BOOK = sampleScope('Book');
const CARD = scopeOf(CARDS.entities, 'Card');
const asJson = (value) => JSON.stringify(value).replaceAll('/', '\\/');

test.each([
  ['alone, with spaces', ` ${URI}\n`],
  ['ending a sentence', `Could not fulfil a fault for '0xb0 <${URI}>'.`],
  [
    'in an object’s description',
    `<Book: 0x60> (entity: Book; id: 0x8d <${URI}>; data: { author = "0x9e <x-coredata://${STORE}/Author/p1>"; })`,
  ],
  ['in a PersistentIdentifier’s description', `PersistentIdentifier(id: ID(url: ${URI}), implementation: …)`],
  ['in its JSON', asJson({ implementation: { isTemporary: false, uriRepresentation: URI } })],
  ['in that JSON as a string', asJson(asJson({ uriRepresentation: URI }))],
  ['as that JSON’s parts', JSON.stringify({ primaryKey: 'p12', entityName: 'Book', storeIdentifier: STORE }, null, 2)],
  ['in a link', `myapp://open?id=${encodeURIComponent(URI)}&x=1`],
  ['with an invisible character', URI.replace('/Book', '/\u200bBook')],
])('a URI is found %s', (_, text) => {
  expect(objectIdsIn(text)[0]).toBe(URI);
  expect(pastedObjectId(text)).toBe(URI);
});

test('other text names no object, and neither does a predicate with a mistake', () => {
  expect(['Book 12', 'x-coredata://', '{"primaryKey":"p1"}'].flatMap(objectIdsIn)).toEqual([]);
  expect(pastedObjectId(`auhtor == "${URI}"`)).toBeUndefined();
});

test.each(['Book 12', 'Book p12', 'Book/p12', ' Book  #12 ', 'Book　１２'])('%s is a short name', (text) => {
  expect(readShortName(text)).toEqual({ entity: 'Book', key: 12n });
});

test.each([
  [`self = "${URI}"`, `SELF == "${URI}"`],
  [`SELF != ${URI}`, `SELF != "${URI}"`],
  [`SELF IN {${URI}, "${URI}"}`, `SELF IN {"${URI}", "${URI}"}`],
  [`ANY similar == "${URI}"`, `ANY similar == "${URI}"`],
  ['self.size.width > 1', 'size.width > 1'],
])('%s is read as %s', (typed, printed) => {
  expect(printPredicate(parsePredicate(typed, BOOK), BOOK)).toBe(printed);
});

test.each([
  ['ra', ['rating ']],
  ['pol', ['policy.']],
  ['policy.', ['sameDay ', 'custom ', 'extras.']],
  ['policy.extras.', ['link ', 'json ']],
  ['rating BEG', ['BEGINSWITH[cd] ', 'BEGINSWITH ']],
])('after %s come %j', (text, inserts) => {
  expect(completePredicate(text, text.length, CARD).suggestions.map(({ insert }) => insert)).toEqual(inserts);
});

test('Swift names the element that the filter bar leaves out, and SELF without a key', () => {
  const swift = swiftFetchRequest(CARD, parsePredicate(`rating == "Hard" AND SELF != "${URI}"`, CARD), {
    attribute: '@key',
    order: 'desc',
  });
  expect(swift).toContain('format: "%K == %@ AND SELF != %@"');
  expect(swift).toContain('["rating.rating", "Hard", context.persistentStoreCoordinator');
  expect(swift).toContain('NSSortDescriptor(key: "objectID", ascending: false)');
});

test('a composite’s cell is filtered by each element, and an enum’s by its own name', () => {
  const printed = (scope, name, value) => {
    const column = columnsOf(scope.entity, { hasSubentities: false, canLink: false }).find(({ id }) => id === name);
    return printPredicate(
      filterForCell(scope, { id: URI, attrs: { [name]: value && { type: 'composite', value } } }, column),
      scope,
    );
  };
  expect(printed(CARD, 'rating', { rating: 'Hard' })).toBe('rating == "Hard"');
  expect(printed(BOOK, 'size', { width: 11, height: null })).toBe('size.width == 11 AND size.height == nil');
  expect(printed(BOOK, 'size', null)).toBe('size.width == nil AND size.height == nil');
  expect(printed(BOOK, '$key', null)).toBe(`SELF == "${URI}"`);
});

const DAY = '{"2024-01-01T00:00:00.000Z", "2024-01-01T23:59:59.999Z"}';

test.each([
  [
    'copies>1 and publishedAt == "2024-01-01" or copies<0',
    'day',
    `copies>1 and publishedAt BETWEEN ${DAY} or copies<0`,
  ],
  ['publishedAt BETWEEN {"2024-01-01", "2024-01-01"}', 'day', `publishedAt BETWEEN ${DAY}`],
  ['publishedAt != "2024-01-01"', 'day', `NOT (publishedAt BETWEEN ${DAY})`],
  ['NONE reviews.createdAt == "2024-01-01"', 'day', `NOT (ANY reviews.createdAt BETWEEN ${DAY})`],
  ['publishedAt IN {"2024-01-01", nil}', 'day', `(publishedAt BETWEEN ${DAY} OR publishedAt == nil)`],
  ['"2024-01-01 10:27:03 +0100" >= publishedAt', 'second', 'publishedAt <= "2024-01-01T09:27:03.999Z"'],
  ['publishedAt > "2024-01-01 10:27"', 'minute', 'publishedAt > "2024-01-01T10:27:59.999Z"'],
])('%s can cover the whole %s', (typed, periods, text) => {
  expect(widenDates(typed, BOOK)).toEqual({ periods, text });
  expect(widenDates(text, BOOK)).toBeUndefined();
});

test.each(['publishedAt >= "2024-01-01"', 'publishedAt < "2024-01-01"', 'title == "2024-01-01"', 'publishedAt == nil'])(
  '%s means what it says',
  (text) => {
    expect(widenDates(text, BOOK)).toBeUndefined();
  },
);

test('a date’s day is the one shown, also when the clocks go back on it', () => {
  vi.stubEnv('TZ', 'America/New_York');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(dayAround('2025-11-03T02:00:00.000Z', 'local')).toEqual([
    '2025-11-02T04:00:00.000Z',
    '2025-11-03T04:59:59.999Z',
  ]);
  expect(dayAround('2025-11-03T02:00:00.000Z', 'utc')).toEqual([
    '2025-11-03T00:00:00.000Z',
    '2025-11-03T23:59:59.999Z',
  ]);
});

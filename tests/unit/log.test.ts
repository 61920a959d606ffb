import { readFileSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createConsoleStream } from '../../lib/server/log-routes.ts';
import { createLogReader } from '../../lib/store/log/reader.ts';
import { reportOn } from '../../lib/store/log/report.ts';
import { sampleLog } from '../../lib/store/log/sample-log.ts';
import { LOGGING_IS_OFF, MAX_LINE_LENGTH } from '../../lib/store/log/shapes.ts';
import { LOG_BUILDS } from '../support/log-hosts.ts';
import {
  annotation,
  atTheEdge,
  briefly,
  CHATTER,
  counted,
  fetched,
  inserted,
  LAYOUTS,
  objectFault,
  objectId,
  opening,
  PREFIXES,
  prefetched,
  repeat,
  SAVINGS,
  sql,
  summaryOf,
  toManyFault,
} from '../support/logs.ts';
import { scratchStore } from '../support/servers.ts';

const BOOKS = 'SELECT t0.Z_ENT, t0.Z_PK, t0.Z_OPT, t0.ZTITLE, t0.ZAUTHOR FROM ZBOOK t0';
const REVIEWS = 'SELECT 0, t0.Z_PK, t0.Z_OPT, t0.ZSTARS, t0.ZTEXT FROM ZREVIEW t0';
const AUTHORS = 'SELECT t0.Z_ENT, t0.Z_PK, t0.Z_OPT, t0.ZNAME FROM ZCONTRIBUTOR t0';
const TAGS = 'SELECT 0, t0.Z_PK FROM Z_1TAGS t1 JOIN ZTAG t0 ON t0.Z_PK = t1.Z_13TAGS WHERE t1.Z_1BOOKS = ? ';
const SAMPLE_FINDINGS = [
  'large-fetch Review 1',
  'many-saves Book 40',
  'missing-index Review.stars 3',
  'repeated-fault Book.tags 190',
  'repeated-fetch Chapter.book 60',
];

const report = (log) => reportOn(summaryOf(log));
const figures = ({ queries }) => queries.map(({ title, count, seconds, rows }) => [title, count, seconds, rows]);

describe('reading', () => {
  test('a prefetch’s time is not counted twice', () => {
    const within = prefetched('reviews', `${REVIEWS} WHERE  t0.ZBOOK IN (SELECT * FROM _Z_intarray0) `, {
      seconds: 0.004,
      rows: 1500,
    });
    const read = report([...opening(), ...fetched(BOOKS, { seconds: 0.005, rows: 19, within })]);
    expect(figures(read)).toEqual([
      ['Review, prefetched for reviews', 1, 0.004, 1500],
      ['Every Book', 1, 0.001, 19],
    ]);
    expect(read).toMatchObject({ findings: [], unread: 0, timeline: null, totals: { statements: 5, seconds: 0.0051 } });
    expect(read.housekeeping).toHaveLength(3);
  });

  test('statements that differ in spacing, values, lists or offsets are one shape', () => {
    const lines = [
      `${BOOKS} WHERE t0.ZCOPIES IN (?,?) AND t0.ZPRICE > 5 LIMIT 9 OFFSET 9`,
      `${BOOKS}  WHERE  t0.ZCOPIES IN (?, ?, ?) AND  t0.ZPRICE > 12.5  LIMIT 9 OFFSET 18`,
      `${BOOKS} WHERE t0.Z_ENT = 1`,
      `${BOOKS} WHERE t0.Z_ENT = 2`,
    ].flatMap((statement) => fetched(statement));
    expect(report(lines).queries.map(({ count }) => count)).toEqual([2, 1, 1]);
  });

  test('each thread’s timings go to its own statements', () => {
    const [books, reviews] = [fetched(BOOKS, { seconds: 0.5, rows: 7 }), fetched(REVIEWS, { seconds: 0.1, rows: 2 })];
    const lines = books.flatMap((line, at) => [
      `2026-03-01 09:41:00.000 App[1:a] ${line}`,
      `2026-03-01 09:41:00.000 App[1:b] ${reviews[at]}`,
    ]);
    expect(figures(report(lines))).toEqual([
      ['Every Book', 1, 0.5, 7],
      ['Every Review', 1, 0.1, 2],
    ]);
  });

  const plain = sampleLog()
    .trim()
    .replace(/^.*?\] /gm, '')
    .split('\n');
  const expected = figures(report(plain));

  const withChatter = plain.flatMap((line, at) => (at % 5 === 0 ? [CHATTER[at % CHATTER.length], line] : [line]));

  test.for([
    ['standard error', 46, 'right after an UPDATE, before the app’s own output'],
    ['standard error', 109, 'right after a SELECT, before a line that starts with ORDER'],
    ['NSLog', 52, 'in the first line’s label'],
    ['NSLog', 109, 'in the first line’s last name'],
    ['log, default style', 72, 'in the first lines’ prefix'],
  ])('with the prefix of %s, an edge at %i that falls %s loses nothing', ([style, width]) => {
    const read = report(withChatter.map(PREFIXES[style]).flatMap(atTheEdge(width)));
    expect([figures(read), read.unreadSamples]).toEqual([expected, []]);
  });

  test.for(Object.keys(PREFIXES))('the prefix of %s changes nothing, however the lines are laid out', (style) => {
    const lines = withChatter.map(PREFIXES[style]);
    for (const [name, layout] of Object.entries(LAYOUTS).slice(0, style.includes('json') ? 2 : undefined)) {
      const read = report(lines.flatMap(layout));
      expect([name, figures(read), read.unreadSamples]).toEqual([name, expected, []]);
    }
  });

  test.for(Object.keys(SAVINGS))('a file saved as %s reads the same, even a byte at a time', (saving) => {
    const lines = ['Émile 📚', ...fetched(BOOKS, { rows: 3 }), annotation('new'), sql('COMMIT')];
    for (const pieceBytes of [1, 3, 4096])
      expect(summaryOf(SAVINGS[saving](lines), pieceBytes)).toEqual(summaryOf(lines));
  });

  test('clipped lines are read as far as they go, and lead to no finding', () => {
    const read = report([
      annotation('total fetch execution time: 0.9000s for 5000 rows.'),
      'ata: sql: BEGIN EXCLUSIVE',
      ...repeat(30, () => fetched(`${BOOKS} WHERE t0.ZTI<…>`, { rows: 5000 })),
      sql('SELECT 0, t0.Z_PK, t0.ZNA'),
      annotation('total fetch execution ti'),
    ]);
    expect(read).toMatchObject({ findings: [], unread: 1, totals: { statements: 32, rows: 150_000 } });
    expect(read.queries.map(({ title }) => title.endsWith('(cut short)'))).toEqual([true, true]);
  });

  test('Core Data’s unknown lines are counted and sampled, and the app’s are not', () => {
    const lines = [
      ...CHATTER,
      ...repeat(3, (at) => annotation(`novel thing ${at}`)),
      'CoreData: debug: hello',
      ...fetched(BOOKS),
    ];
    expect(report(lines)).toMatchObject({
      unread: 4,
      unreadSamples: [
        { line: 9, text: 'CoreData: annotation: novel thing 1' },
        { line: 12, text: 'CoreData: debug: hello' },
      ],
      totals: { statements: 1 },
    });
  });

  test('a log with no statements says how to switch logging on', () => {
    for (const lines of [[], CHATTER]) expect(report(lines).warnings).toEqual([LOGGING_IS_OFF]);
    expect(report(readFileSync(scratchStore())).warnings[1]).toContain('does not look like text');
  });

  test('values are not kept, and are never taken for statements or errors', () => {
    const secret = 'SECRET CoreData: sql: DELETE FROM ZBOOK Error Domain=NSCocoaErrorDomain Code=1570';
    const lines = repeat(25, () => [
      sql(`${BOOKS} WHERE t0.ZTITLE = ?`),
      `CoreData: details: SQLite bind[0] = "${secret}"`,
      `CoreData: details: SQLite: ${BOOKS} WHERE t0.ZTITLE = ?`,
      '     2 0 0 SCAN t0',
      annotation(
        `fetch using NSSQLiteStatement <0x6000> on entity 'AudioBook' with sql text '${BOOKS}' returned 1 rows with values: (`,
      ),
      `    "<AudioBook: 0x6001> (entity: AudioBook; id: ${objectId('AudioBook', 1)}; data: {\\n title = \\"${secret}\\";\\n})"`,
      ')',
      annotation('total fetch execution time: 0.0001s for 1 rows.'),
    ]);
    for (const style of ['standard error', 'NSLog', 'no label']) {
      const summary = summaryOf(lines.map((line, at) => (line.startsWith('Core') ? PREFIXES[style](line, at) : line)));
      expect(JSON.stringify(summary)).not.toContain('SECRET');
      expect(reportOn(summary)).toMatchObject({
        findings: [{ message: '“AudioBook where title == ?” ran 25 times in a row, mostly with the same values.' }],
        errors: [],
        unread: 0,
        totals: { statements: 25 },
      });
    }
  });

  test('an endless line is cut, and what follows it is read', () => {
    const reader = createLogReader();
    reader.write(sql(`${BOOKS} WHERE t0.ZCOPIES IN (`));
    for (let piece = 0; piece < 50; piece++) reader.write('?,'.repeat(50_000));
    reader.write(`\n${fetched(REVIEWS).join('\n')}\n`);
    const { queries, warnings } = reportOn(reader.summary());
    expect(queries.map((query) => query.sql.length)).toEqual([REVIEWS.length, MAX_LINE_LENGTH - sql('').length]);
    expect(warnings).toEqual(['1 line ran past 65,536 characters. The rest was not read.']);
  });

  test('past 2,000 shapes, statements still count towards the totals', () => {
    const { queries, totals, warnings } = report(repeat(2010, (at) => fetched(`SELECT 0 FROM ZT${at} t0`)));
    expect([queries.length, totals.statements, totals.rows]).toEqual([2000, 2010, 2010]);
    expect(warnings).toEqual([expect.stringContaining('10 statements of later shapes')]);
  });

  test('the timeline keeps to 128 steps, and loses no statement', () => {
    const lines = repeat(1000, (at) => PREFIXES.NSLog(sql(at <= 600 ? BOOKS : REVIEWS), (at - 1) * 60_000));
    const { timeline, queries } = report(lines);
    const sum = (counts) => counts.reduce((a, b) => a + b);
    expect(timeline).toMatchObject({ start: '2026-03-01 09:41:00.000', stepSeconds: 524.288 });
    expect([timeline.counts.length, sum(timeline.counts), ...queries.map((query) => sum(query.timeline))]).toEqual([
      115, 1000, 600, 400,
    ]);
    expect(queries[1].timeline.findIndex(Boolean)).toBe(68);
  });

  test('a live log shows its last statement at once, and clearing keeps a line that is half read', () => {
    const reader = createLogReader();
    reader.write(`${sql(BOOKS)}\n`, Date.now());
    expect(reportOn(reader.summary())).toMatchObject({ queries: [{ title: 'Every Book', timeline: [1] }] });
    reader.write('CoreData: s');
    reader.clear();
    reader.write(`ql: ${REVIEWS}\n`);
    expect(figures(reportOn(reader.summary()))).toEqual([['Every Review', 1, 0, 0]]);
  });

  test('no mangling of a log makes reading it fail', async () => {
    const session = await LOG_BUILDS[0].open(scratchStore());
    const text = [...new Set(plain.map((line) => line.replace(/\d+>/, '1>').replace(/0x\w+/, '0x1')))].join('\n');
    const pieces = fc.constantFrom(
      '',
      '(',
      ')',
      '\n',
      ' ',
      "'",
      ';',
      '?',
      ' OR ',
      ' t9.',
      'NOT ',
      '\0',
      '9'.repeat(400),
    );
    const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(30), pieces), { maxLength: 40 });
    const property = fc.property(edits, (all) => {
      const mangled = all.reduce((each, [at, cut, put]) => each.slice(0, at) + put + each.slice(at + cut), text);
      const read = session.report(summaryOf([mangled]));
      expect([...read.queries, ...read.housekeeping].reduce((sum, { count }) => sum + count, 0)).toBe(
        read.totals.statements,
      );
      expect(JSON.stringify(read)).not.toMatch(/undefined|"(seconds|rows)":null/);
    });
    await fc.assert(property, { seed: Number(process.env.CDB_SEED ?? 1), numRuns: Number(process.env.CDB_RUNS ?? 60) });
  });
});

describe('findings', () => {
  test('a run starts at 20, and other work or a pause breaks it', () => {
    const fault = (at) => toManyFault(TAGS, 'Book', 'tags', at);
    const others = (at) => repeat(5, (other) => counted(`SELECT COUNT(*) FROM ZT${at}X${other} t0`));
    expect(briefly(report(repeat(20, fault)))).toEqual(['repeated-fault Book.tags 20']);
    expect(briefly(report(repeat(19, fault)))).toEqual([]);
    expect(briefly(report(repeat(40, (at) => [...fault(at), ...others(at)])))).toEqual([]);
    const eachMinute = (linesOf) => repeat(40, (at) => linesOf(at).map((line) => PREFIXES.NSLog(line, at * 60_000)));
    for (const linesOf of [fault, () => fetched(BOOKS), () => inserted('ZBOOK')])
      expect(briefly(report(eachMinute(linesOf)))).toEqual([]);
  });

  test('loops within one loop are each found', () => {
    const lines = repeat(30, (at) => [
      ...fetched(`${BOOKS} WHERE t0.ZUUID = ? LIMIT 1`),
      ...toManyFault(TAGS, 'Book', 'tags', at),
      ...repeat(8, (tag) => objectFault('SELECT 0, t0.Z_PK, t0.Z_OPT FROM ZTAG t0', 'Tag', tag)),
      ...inserted('ZREVIEW', 2),
    ]);
    expect(briefly(report(lines))).toEqual([
      'many-saves Review 30',
      'repeated-fault Book.tags 30',
      'repeated-fault Tag 240',
      'repeated-fetch Book.uuid 30',
    ]);
  });

  test('SwiftData’s loading of one model is a fault, though nothing says so', () => {
    expect(report(repeat(25, () => fetched(`${BOOKS} WHERE  t0.Z_PK = ?  LIMIT 1`))).findings).toMatchObject([
      { rule: 'repeated-fault', message: 'Book was loaded 25 times, one object at a time.' },
    ]);
  });

  test('batches, pages, IDs and large saves are healthy', () => {
    const lines = [
      ...fetched('SELECT 0, t0.Z_PK FROM ZBOOK t0', { rows: 90_000 }),
      ...repeat(50, () => fetched(`${BOOKS} WHERE  t0.Z_PK IN  (?,?,?)  LIMIT 3`)),
      ...repeat(50, (at) => fetched(`${REVIEWS} LIMIT 2000 OFFSET ${at * 2000}`, { rows: 2000 })),
      ...repeat(30, () => inserted('ZBOOK', 100)),
    ];
    expect(report(lines)).toMatchObject({ findings: [], totals: { saves: 30 } });
  });
});

describe.each(LOG_BUILDS)('with a store, in $build', ({ open }) => {
  const reportWith = async (lines, path = scratchStore()) => (await open(path)).report(summaryOf(lines));
  const slow = (statement) => fetched(statement, { seconds: 0.05 });

  test('the sample’s log has one finding of each kind, each with its Swift', async () => {
    const read = await reportWith([sampleLog()]);
    expect(briefly(read)).toEqual(SAMPLE_FINDINGS);
    expect(read.findings[0]).toMatchObject({
      message: 'Book.tags was loaded 190 times, one book at a time.',
      seconds: 0.304,
      fix: {
        coreData: 'request.relationshipKeyPathsForPrefetching = ["tags"]',
        swiftData: 'descriptor.relationshipKeyPathsForPrefetching = [\\Book.tags]',
      },
    });
    expect(read.findings.find(({ index }) => index)).toMatchObject({
      fix: { swiftData: '#Index<Review>([\\.stars, \\.createdAt])', advice: expect.stringContaining('migration') },
      index: {
        planBefore: ['SCAN t0', 'USE TEMP B-TREE FOR ORDER BY'],
        planAfter: ['SEARCH t0 USING INDEX Z_advised_index (ZSTARS=?)'],
        times: { rows: 125 },
      },
    });
    expect(briefly(report([sampleLog()]))).toEqual(SAMPLE_FINDINGS.toSpliced(2, 1));
  });

  test('statements read in the model’s words', async () => {
    const titles = {
      [`${BOOKS} WHERE  t0.ZAUTHOR = ? ORDER BY t0.ZTITLE`]: 'Book where author == ?, sorted by title',
      [`${BOOKS} WHERE ( t0.ZINSTOCK <> ? AND ( t0.ZWIDTH BETWEEN ? AND ? OR  t0.ZPUBLISHEDAT IS NOT NULL) AND t0.Z_ENT = ?)`]:
        'Book where inStock != ? AND (size.width BETWEEN ? AND ? OR publishedAt != nil)',
      [`${BOOKS} JOIN ZCONTRIBUTOR t1 ON t0.ZAUTHOR = t1.Z_PK WHERE t1.ZBORNAT > ?`]: 'Book where author.bornAt > ?',
      [`${BOOKS} JOIN Z_1TAGS t1 ON t0.Z_PK = t1.Z_1BOOKS JOIN ZTAG t2 ON t1.Z_13TAGS = t2.Z_PK WHERE t2.ZNAME IN (?,?)`]:
        'Book where tags.name IN ?',
      [`${BOOKS} WHERE (SELECT COUNT(t1.Z_PK) FROM ZREVIEW t1 WHERE (t0.Z_PK = t1.ZBOOK) ) > ?`]:
        'Book where reviews.@count > ?',
      [`${BOOKS} ORDER BY t0.ZTITLE COLLATE NSCollateLocaleSensitive DESC, t0.ZPRICE LIMIT 5`]:
        'Book, sorted by title (localised) descending, then price, at most 5',
      'SELECT 0, t0.Z_PK FROM ZREADINGLIST t0': 'IDs of ReadingList',
      'SELECT t0.ZSTARS, MAX( t0.ZCREATEDAT) FROM ZREVIEW t0 GROUP BY  t0.ZSTARS':
        'stars, MAX(createdAt) of Review, grouped by stars',
      [TAGS]: 'Book.tags of one book',
      'INSERT OR REPLACE INTO Z_1TAGS(Z_1BOOKS, Z_13TAGS) VALUES (1, 2)': 'Add to Book.tags',
      'UPDATE OR FAIL ZBOOK SET ZSHELFMARK = ?, Z_OPT = ?  WHERE Z_PK = ? AND Z_OPT = ?': 'Update shelfMark of Book',
      'DELETE FROM ZREVIEW WHERE Z_PK = ? AND Z_OPT = ?': 'Delete Review',
    };
    const { queries } = await reportWith(Object.keys(titles).map(sql));
    expect(queries.map(({ title }) => title)).toEqual(Object.values(titles));
    expect(queries.map(({ plan }) => plan !== null)).toEqual(
      Object.keys(titles).map((each) => each.startsWith('SELECT')),
    );
  });

  test('a run of objects is traced to the relationship that leads to them', async () => {
    const { findings } = await reportWith([
      ...fetched(BOOKS, { rows: 30 }),
      ...repeat(30, (at) => objectFault(AUTHORS, 'Author', at)),
    ]);
    expect(findings).toMatchObject([
      { entity: 'Author', fix: { swiftData: 'descriptor.relationshipKeyPathsForPrefetching = [\\Book.author]' } },
    ]);
  });

  test.for([
    [`${REVIEWS} WHERE t0.ZCREATEDAT BETWEEN ? AND ? AND t0.ZSTARS = ?`, 'Review', ['stars', 'createdAt'], true],
    [`${REVIEWS} WHERE (t0.ZSTARS = ? OR t0.ZSTARS = ?)`, 'Review', ['stars'], true],
    [`${REVIEWS} ORDER BY t0.ZCREATEDAT DESC LIMIT 1`, 'Review', ['createdAt'], true],
    [`${REVIEWS} WHERE t0.ZBOOK = ? ORDER BY t0.ZSTARS`, 'Review', ['book', 'stars'], true],
    [`${BOOKS} WHERE t0.ZHOURS > ? AND t0.Z_ENT = ?`, 'Audiobook', ['hours'], true],
    [`${REVIEWS} WHERE t0.ZSTARS = ? AND NSCoreDataStringSearch( t0.ZTEXT, ?, 417, 1)`, 'Review', ['stars'], false],
    [`${BOOKS} JOIN ZCONTRIBUTOR t1 ON t0.ZAUTHOR = t1.Z_PK WHERE t1.ZBORNAT = ?`, 'Contributor', ['bornAt'], false],
  ])('an index is advised for %s', async ([statement, entity, properties, isTimed]) => {
    const [finding, another] = (await reportWith(slow(statement))).findings;
    expect([finding.entity, finding.index.properties, finding.index.times !== null, another]).toEqual([
      entity,
      properties,
      isTimed,
      undefined,
    ]);
    expect(finding.index.planAfter).not.toEqual(finding.index.planBefore);
  });

  test('none is advised where it cannot help, or is not worth it, and the query says why', async () => {
    const notes = [
      [slow(`${REVIEWS} WHERE NSCoreDataStringSearch( t0.ZTEXT, ?, 417, 1) ORDER BY t0.ZSTARS LIMIT 9`), 'text search'],
      [slow(`${REVIEWS} ORDER BY t0.ZTEXT COLLATE NSCollateLocaleSensitive LIMIT 9`), 'localised sort'],
      [slow(`${REVIEWS} WHERE t0.ZSTARS <> ?`), 'No index on its properties'],
      [slow(`${REVIEWS} WHERE t0.ZSTARS = ? OR t0.ZTEXT = ?`), 'No index on its properties'],
      [slow(`${REVIEWS} WHERE t0.ZGONE = ?`), 'no such column: t0.ZGONE'],
      [fetched(`${BOOKS} WHERE t0.ZCOPIES = ?`), 'only 20 rows'],
      [fetched(`${REVIEWS} ORDER BY t0.ZSTARS`, { rows: 125 }), 'the same rows would still be read'],
    ];
    const { findings, queries, warnings } = await reportWith(notes.flatMap(([lines]) => lines));
    expect(findings).toEqual([]);
    expect(queries.map(({ note }) => note)).toEqual(notes.map(([, note]) => expect.stringContaining(note)));
    expect(warnings).toEqual([expect.stringContaining('lacks tables or columns for one query')]);
  });

  test('an index that the model has and the store lacks needs only a migration', async () => {
    const [{ fix }] = (await reportWith(slow(`${BOOKS} WHERE t0.ZTITLE = ?`))).findings;
    expect(fix.advice).toContain('The model has this index, byTitle, but the store does not.');
  });

  test('times are taken on a bounded copy', async () => {
    const path = scratchStore();
    const database = new DatabaseSync(path);
    database.exec(`WITH RECURSIVE n(i) AS (VALUES (1000) UNION ALL SELECT i + 1 FROM n LIMIT 210000)
      INSERT INTO ZREVIEW (Z_PK, ZCREATEDAT) SELECT i, i FROM n`);
    database.close();
    const [{ index }] = (await reportWith(slow(`${REVIEWS} WHERE t0.ZCREATEDAT = ?`), path)).findings;
    expect(index.times).toEqual({ rows: 200_000, secondsBefore: expect.any(Number), secondsAfter: expect.any(Number) });
  });

  test('a logged statement changes nothing, and one without end is not run', async () => {
    const path = scratchStore();
    const before = readFileSync(path);
    const crossed = `${REVIEWS} ${repeat(8, (at) => `JOIN ZREVIEW t${at}`).join(' ')} WHERE t0.ZSTARS = ?`;
    const statements = [
      'DELETE FROM ZREVIEW',
      'DROP TABLE ZBOOK',
      `VACUUM INTO '${path}.out'`,
      `${REVIEWS} WHERE t0.ZSTARS = ?; DELETE FROM ZREVIEW`,
      'WITH x AS (SELECT 1) DELETE FROM ZREVIEW',
      `${REVIEWS} WHERE t0.ZSTARS IN (WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i FROM n)`,
      `${REVIEWS} WHERE t0.ZSTARS = ? ORDER BY length(randomblob(60000000))`,
      crossed,
    ];
    const { queries, findings } = await reportWith(statements.flatMap(slow), path);
    expect(queries.filter(({ plan }) => plan).length).toBe(2);
    expect(findings.map(({ index }) => index.times)).toEqual([null]);
    expect(readFileSync(path).equals(before)).toBe(true);
  });
});

test('a slow reader of an app’s console loses lines, and is told how many', async () => {
  const stream = createConsoleStream(100_000);
  for (const line of repeat(10_000, () => sql(BOOKS))) stream.add(line);
  stream.end();
  const bytes = Buffer.from(await new Response(stream.body).arrayBuffer());
  const { totals, warnings } = report(bytes);
  expect(bytes.length).toBeLessThan(250_000);
  expect(warnings).toEqual([
    expect.stringContaining(`lack ${(10_000 - totals.statements).toLocaleString('en-US')} lines`),
  ]);
});

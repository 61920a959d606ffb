import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import stringWidth from 'fast-string-width';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { CLI, SAMPLE_STORE } from '../../scripts/paths.ts';
import { appFiles, PHOTO_TEXT, writeScratchFile } from '../support/containers.ts';
import { storeWithItems } from '../support/datasets.ts';
import { baseServerOver } from '../support/proxy.ts';
import { scratchFolder, scratchStore } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { inSh, shell, shellJson } from '../support/shell.ts';
import { simulators } from '../support/simulators.ts';
import { entity } from '../support/store-client.ts';

const STEERING = /[^\P{Cc}\n]|\p{Bidi_Control}/u;
const books = (...flags) => shell(['query', SAMPLE_STORE, 'Book', ...flags]);
const storeOfTexts = (...texts) =>
  scratchStore({
    entities: [entity('Note', { text: 'String', z: 'Int16' })],
    objects: texts.map((text, at) => ({
      key: String(at),
      entity: 'Note',
      attrs: { ...(text !== null && { text }), z: 1 },
    })),
  });

test('model lists the entities, or one with its properties', async () => {
  expect((await shell(['model', SAMPLE_STORE])).stdout).toMatch(/^Audiobook +3 +11 +8 +inherits from Book$/m);
  const { stdout } = await shell(['model', SAMPLE_STORE, 'Book']);
  expect(stdout).toMatch(/^size +Composite\?\n {2}width +Double\?$/m);
  expect(stdout).toMatch(/^chapters +\[Chapter\] +inverse book, ordered, cascade$/m);
  expect(await shellJson(['model', SAMPLE_STORE, 'Tag'])).toMatchObject([{ name: 'Tag', count: 7 }]);
});

test('model shows an entity’s definition to people, and keeps it out of its JSON', async () => {
  const shown = async (name) => (await shell(['model', SAMPLE_STORE, name])).stdout;
  const book = await shown('Book');
  expect(book).toContain(
    'Label: title\nRenaming identifier: Volume\nIndex: byAuthorAndDate (author, publishedAt descending)\n',
  );
  expect(book).toMatch(/^copies +Int32 +default 1, >= 0$/m);
  expect(book).toMatch(/^shelfMark +String\? +matches \[A-Z]-\[0-9]\{3}, renaming identifier callNumber$/m);
  expect(await shown('Loan')).toContain('Class: LibraryLoan\nUnique: book, dueAt\n');
  expect(await shown('Author')).toMatch(/^name +String +length >= 1, length <= 100, from Contributor$/m);
  expect(await shown('ReadingList')).toMatch(/^topics +\[Tag] +nullify, count >= 1, count <= 50,/m);
  const model = await shellJson(['model', SAMPLE_STORE]);
  expect(await shellJson(['model', SAMPLE_STORE, 'Book'])).toEqual(model.filter(({ name }) => name === 'Book'));
});

test('a source is a path, a file URL, a path from home, a zip or a simulator’s app', async () => {
  const count = async (source, env?) => (await shell(['query', ...source, 'Tag', '--count'], { env })).stdout;
  expect(await count([pathToFileURL(scratchStore(undefined, 'A b.sqlite')).href])).toBe('7\n');
  expect(await count(['~/Library.sqlite'], { HOME: dirname(SAMPLE_STORE) })).toBe('7\n');
  expect(await count(['--app', 'org.example.notes'], { HOME: simulators().home })).toBe('7\n');

  const zip = writeScratchFile('App.zip', zipSync(appFiles()));
  const TMPDIR = scratchFolder();
  expect(await count([zip], { TMPDIR })).toBe('8\n');
  expect(readdirSync(TMPDIR)).toEqual([]);
  expect((await shell(['query', zip, 'Photo'])).stderr).toContain('--ctx picks another: photos');
  expect((await shell(['get', zip, 'Photo/p1', '--ctx', 'photos', '--attr', 'image'])).stdout).toBe(PHOTO_TEXT);
});

test('reading changes no file and adds none, and a missing -wal is a warning apart from the output', async () => {
  const files = appFiles();
  const path = writeScratchFile('Model.sqlite', files['AppData/Library/Application Support/Café #1.sqlite']);
  const before = readFileSync(path);
  const { stdout, stderr } = await shell(['query', path, 'Tag', '--count']);
  expect([stdout, stderr]).toEqual(['7\n', expect.stringContaining('rows may be missing')]);
  expect([readdirSync(dirname(path)), readFileSync(path).equals(before)]).toEqual([['Model.sqlite'], true]);
});

test.each([
  [['query', SAMPLE_STORE, 'book'], 'There is no entity book. Did you mean Book?'],
  [['model', SAMPLE_STORE, 'ZREVIEW'], 'Did you mean Review?'],
  [['query', SAMPLE_STORE, 'Xyzzy'], 'Choose from Audiobook, Author, Book,'],
  [['query', SAMPLE_STORE, 'Book', '--sort', 'titel'], 'Did you mean title?'],
  [['query', SAMPLE_STORE, 'Book', '--sort', 'tags'], 'Cannot sort by tags'],
  [['query', SAMPLE_STORE, 'Book', '--columns', 'title,auhtor'], 'Did you mean author?'],
  [['query', SAMPLE_STORE, 'Book', '--where', 'author.nmae == "x"'], 'Did you mean name?'],
  [['query', SAMPLE_STORE, 'Book', '--ctx', 'Libary'], 'Did you mean Library?'],
  [['get', SAMPLE_STORE, 'Book/p5', '--attr', 'Title'], 'Did you mean title?'],
  [['get', SAMPLE_STORE, 'five'], 'is not an object’s id'],
  [['query', SAMPLE_STORE], 'query takes SOURCE ENTITY'],
  [['model'], 'Give a source'],
  [['query', SAMPLE_STORE, 'Book', '--where', 'copies', '>', '3'], 'Put quotes around'],
  [['query', SAMPLE_STORE, 'Book', '--limit', '-1'], '--limit takes a number of 0 or more'],
  [['query', SAMPLE_STORE, 'Book', '--limit', '5', '--all'], '--limit and --all do not go together'],
  [['query', SAMPLE_STORE, 'Book', '--csv', '--json'], '--csv and --json do not go together'],
  [['find', SAMPLE_STORE, ' '], 'Give some text'],
  [['values', SAMPLE_STORE, 'Book', 'titel'], 'Did you mean title?'],
  [['values', SAMPLE_STORE, 'Cover', 'image'], 'cannot be compared'],
  [['query', SAMPLE_STORE, 'Book', '--limt', '3'], 'Did you mean --limit?'],
  [['model', 'http://192.168.1:80'], 'is not an IP address'],
  [['qeury'], 'Did you mean query?'],
])('%j is a wrong call', async (args, complaint) => {
  expect(await shell(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(complaint) });
});

test.each([
  [['get', SAMPLE_STORE, 'Book/p999'], 'No object has the id'],
  [['get', SAMPLE_STORE, 'Book/p2', '--attr', 'keywords'], 'has no value'],
  [['model', 'missing.sqlite'], 'There is no such file'],
])('%j is a failure', async (args, complaint) => {
  expect(await shell(args)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining(complaint) });
});

test.each([
  ['copies > 1 AND titel == "x"', 'titel'],
  ['title == "日本語 👩‍👩‍👧" AND copies > "many"', '"many"'],
  ['copies >\n\t1 AND inStock == 7', '7'],
  [`${'copies > 1 AND '.repeat(20)}nope == 1${' AND copies > 1'.repeat(20)}`, 'nope'],
])('a caret stands under the fault in %j', async (predicate, fault) => {
  const [, shown, carets] = (await books('--where', predicate)).stderr.split('\n');
  expect(carets).toBe(' '.repeat(stringWidth(shown.slice(0, shown.indexOf(fault)))) + '^'.repeat(fault.length));
  expect(stringWidth(shown)).toBeLessThanOrEqual(80);
});

test('a table is aligned, and tells nil, empty and blank text apart', async () => {
  const { stdout } = await shell([
    'query',
    storeOfTexts(null, '', 'nil', ' a', 'a\nb', '日本語', 'Zu\u0308rich'),
    'Note',
  ]);
  expect(stdout.split('\n')).toEqual([
    'Key  text    z',
    'p1   nil     1',
    'p2   ""      1',
    'p3   "nil"   1',
    'p4   " a"    1',
    'p5   "a\\nb"  1',
    'p6   日本語  1',
    'p7   Zu\u0308rich  1',
    '',
    '7 records.',
    '',
  ]);
});

test.each([40, 80, 200])('a table fits %i columns, cuts no number, and names what it leaves out', async (width) => {
  const { stdout } = await shell(['query', SAMPLE_STORE, 'Specimen'], { env: { COLUMNS: String(width) } });
  const [table, footer] = stdout.split('\n\n');
  expect(Math.max(...table.split('\n').map((line) => stringWidth(line)))).toBeLessThanOrEqual(width);
  expect(table).not.toMatch(/ -?[\d.:TZ-]+…/);
  expect(footer).toContain('No room for');
});

test('stored text cannot steer a terminal, and stays exact for programs', async () => {
  const text = 'a\x1b[2J\x9b31m\x07\u202eb\rc';
  const path = storeOfTexts(text);
  const terminal = ['stdout'];
  for (const args of [
    ['query', path, 'Note'],
    ['get', path, 'Note/p1'],
    ['query', path, 'Note', '--json'],
  ]) {
    expect((await shell(args)).stdout).not.toMatch(STEERING);
  }
  for (const flags of [['--csv'], ['--csv', '--all']]) {
    expect((await shell(['query', path, 'Note', ...flags], { terminal })).stdout).not.toMatch(STEERING);
    expect((await shell(['query', path, 'Note', ...flags])).stdout).toContain(text);
  }
  expect((await shellJson(['get', path, 'Note/p1'])).attrs.text).toBe(text);
  expect((await shell(['get', path, 'Note/p1', '--attr', 'text'])).stdout).toBe(text);
  expect(await shell(['get', path, 'Note/p1', '--attr', 'text'], { terminal })).toMatchObject({
    status: 1,
    stdout: '',
  });
});

test('ranges cross pages, and may be empty or lie beyond the end', async () => {
  const path = storeWithItems(1200);
  const keys = async (...flags) => {
    const { total, rows } = await shellJson(['query', path, 'Item', ...flags]);
    expect(total).toBe(1200);
    return rows.map(({ id }) => Number(id.split('/p').at(-1)));
  };
  const from = (first, length) => Array.from({ length }, (_, at) => first + at);
  expect(await keys()).toEqual(from(1, 100));
  expect(await keys('--all')).toEqual(from(1, 1200));
  expect(await keys('--offset', '150', '--limit', '1001')).toEqual(from(151, 1001));
  for (const flags of [['--limit', '0'], ['--offset', '1200'], ['--count']]) expect(await keys(...flags)).toEqual([]);
  expect((await shell(['query', path, 'Item', '--csv'])).stderr).toBe('100 of 1,200 records. --all gives every one.\n');
});

test('--columns picks attributes and relationships', async () => {
  const flags = ['--search', 'solaris', '--columns', 'reviews,title'];
  expect((await books(...flags, '--all', '--csv')).stdout).toMatch(
    /^"Key","Entity","reviews","title","Store UUID"\r\n"p5","Book",4,"Solaris","[\dA-F-]{36}"\r\n$/,
  );
  const [{ attrs, links }] = (await shellJson(['query', SAMPLE_STORE, 'Book', ...flags])).rows;
  expect([attrs, links]).toEqual([{ title: 'Solaris' }, { reviews: 4 }]);
});

test('get finds a URI inside a line from a log', async () => {
  const { id } = await shellJson(['get', SAMPLE_STORE, 'Book/p5']);
  const line = `<Book: 0x6000> (entity: Book; id: 0x8a1 <${id}>; data: <fault>)`;
  expect((await shell(['get', SAMPLE_STORE, line])).stdout).toMatch(/^author +Author\/p2 Stanisław Lem$/m);
});

test.each(['--csv', '--json', ''])('a closed pipe is no error with %s, and ends the work', (flag) => {
  const { stderr } = inSh(`{ cdb query '${storeWithItems(100_000)}' Item --all ${flag}; echo $? >&2; } | head -1`);
  expect(stderr).toBe('0\n');
});

test.skipIf(!existsSync('/dev/full'))('a full disk is a failure', () => {
  const { status, stderr } = inSh(`cdb query '${SAMPLE_STORE}' Book --all --csv > /dev/full`);
  expect([status, stderr]).toEqual([1, expect.stringContaining('Cannot write the output')]);
});

test('long work shows progress only on a terminal, and clears it', async () => {
  const args = ['query', storeWithItems(150_000), 'Item', '--all', '--json'];
  const [shown, piped] = await Promise.all([shell(args, { terminal: ['stderr'] }), shell(args)]);
  expect(shown.stderr).toContain(' of 150,000 rows');
  expect([shown.stderr.endsWith('\r\x1b[K'), piped.stderr]).toEqual([true, '']);
});

test('a server that would ignore a filter or a search is not asked', async () => {
  const { url } = await baseServerOver(await borrowServe(scratchStore()));
  expect((await shell(['query', url, 'Tag', '--all', '--csv'])).stdout.split('\r\n')).toHaveLength(9);
  for (const args of [
    ['query', url, 'Tag', '--where', 'name == "sf"'],
    ['query', url, 'Tag', '--search', 'sf'],
    ['watch', url],
  ]) {
    expect(await shell(args)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('cannot') });
  }
});

test('each command has its own help, with an example', async () => {
  const names = [...(await shell(['--help'])).stdout.split('Commands:')[1].matchAll(/^ {2}(\w+)/gm)].map(
    ([, name]) => name,
  );
  expect(names).toEqual(
    expect.arrayContaining(['serve', 'model', 'query', 'get', 'watch', 'mcp', 'simulators', 'discover']),
  );
  for (const name of names.filter((each) => each !== 'help')) {
    const { status, stdout } = await shell([name, '--help']);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`Examples:\n  coredata-browser ${name}`)]);
  }
});

test('options may come before the command, and a value may look like an option', async () => {
  const { set } = simulators();
  const after = await shell(['simulators', '--set', set, '--json']);
  expect(await shell(['--json', '--set', set, 'simulators'])).toEqual(after);
  expect((await shell(['serve', '-v'])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect((await shell(['query', storeOfTexts('ls -v', 'x'), 'Note', '--search', '-v', '--count'])).stdout).toBe('1\n');
});

test('Ctrl+C ends an export into a file before its last row', async () => {
  const file = join(scratchFolder(), 'items.json');
  const args = [CLI, 'query', storeWithItems(300_000), 'Item', '--all', '--json'];
  const child = spawn(process.execPath, args, { stdio: ['ignore', openSync(file, 'w'), 'ignore'] });
  await expect.poll(() => statSync(file).size).toBeGreaterThan(0);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[0]).toBe(130);
  expect(readFileSync(file, 'utf8').includes('Item 300000')).toBe(false);
});

test('an address may be quoted, or typed in wide digits', async () => {
  const { port } = await borrowServe(scratchStore());
  for (const source of [`“127.0.0.1:${port}”`, `１２７．０．０．１：${port}`, ` localhost:${port}/ `, String(port)]) {
    expect((await shell(['query', source, 'Tag', '--count'])).stdout, source).toBe('7\n');
  }
});

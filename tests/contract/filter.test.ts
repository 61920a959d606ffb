import { expect, test } from 'vitest';
import { parsePredicate } from '../../lib/predicate/parse.ts';
import { sampleScope } from '../support/filter-generator.ts';
import { rawRequest } from '../support/raw-request.ts';
import { describeEachServer, refusal, summaries } from './each-server.ts';

const LEFT_HAND = 'The Left Hand of Darkness';
const nested = (depth) => (depth === 1 ? { key: 'copies', op: '>', value: 0 } : { not: nested(depth - 1) });

describeEachServer('filters', (server) => {
  const matching = (entity, text, options?) =>
    server.client.records(entity, { filter: parsePredicate(text, sampleScope(entity)), ...options });

  test.each([
    ['Book', 'price > 13 AND author.name CONTAINS[cd] "le guin"', ['A Wizard of Earthsea', 'The Lathe of Heaven']],
    ['Book', 'ANY tags.name == "gothic"', ['Frankenstein', 'Jane Eyre']],
    ['Book', 'reviews.@count > 20', [LEFT_HAND]],
    ['Book', 'publishedAt >= "1981-01-01"', ['Chronicle of a Death Foretold', 'Parable of the Sower']],
    ['Book', 'NONE tags.name != nil', ['Stiller']],
    ['Book', 'translator.name BEGINSWITH "Greg"', ['One Hundred Years of Solitude', 'Chronicle of a Death Foretold']],
    ['Book', 'cover != nil AND NOT (title LIKE "*a?k*")', ['Solaris', "Alice's Adventures in Wonderland"]],
    ['Book', 'ANY similar.author.country == "Poland"', [LEFT_HAND]],
    ['Author', 'ANY books.price == nil', ['Max Frisch']],
    ['Author', 'name ENDSWITH[d] "Bronte"', ['Charlotte Brontë']],
    ['Author', 'name ENDSWITH[c] "BRONTE"', []],
    ['ReadingList', 'featured.reviews.@count == 0', ['Winter evenings', 'Someday']],
    ['Specimen', 'int64 == 9007199254740993', ['typical']],
    ['Specimen', 'int64 == 9007199254740992', []],
    ['Specimen', 'int64 IN {-9223372036854775808, 9223372036854775807}', ['lowest', 'highest']],
    ['Specimen', 'float == 1.33 AND decimal == 10.11 AND date == "2025-11-02 01:30:00.123 -05:00"', ['typical']],
    ['Specimen', 'double == "Infinity"', ['highest']],
    ['Specimen', 'decimal > 100', ['highest']],
    ['Specimen', 'string == ""', ['lowest']],
    ['Specimen', 'string LIKE "*r\\* %41"', ['punctuation']],
    [
      'Specimen',
      'uuid == "0e7c6b1a-3f52-4d89-a1b4-5c9d2e8f7a60" AND uri == "https://example.com/a%20b?q=1"',
      ['typical'],
    ],
    ['Specimen', 'binary != nil AND int16 BETWEEN {-32768, 12}', ['typical', 'lowest']],
  ])('%s where %s', async (entity, text, expected) => {
    expect(summaries((await matching(entity, text)).rows)).toEqual(expected);
  });

  test('!= and NOT include the rows that are nil', async () => {
    for (const text of ['int16 != 12', 'NOT (int16 == 12)', 'NOT (int16 > 0) OR int16 > 12']) {
      expect((await matching('Specimen', text)).total, text).toBe(8);
    }
  });

  test('a to-one compares with an object’s id', async () => {
    const { id } = await server.row('Author', 'Max Frisch');
    expect(summaries((await matching('Book', `author == "${id}"`)).rows)).toEqual(['Homo Faber', 'Stiller']);
    expect((await matching('Book', `translator == "${id}"`)).total).toBe(0);
    expect((await matching('Book', `author != "${id.replace(/\d+$/, '999')}"`)).total).toBe(20);
  });

  test('a filter combines with search, sort and paging', async () => {
    const page = await matching('Book', 'ANY tags.name == "sf"', {
      search: 'the ',
      sort: 'title',
      order: 'desc',
      offset: 1,
      limit: 2,
    });
    expect([page.total, summaries(page.rows)]).toEqual([6, ['The Lathe of Heaven', 'The Last Man']]);
  });

  test('a filter at the limits runs', async () => {
    const value = Array.from({ length: 999 }, (_, at) => at);
    expect((await server.client.records('Book', { filter: { key: 'copies', op: 'in', value } })).total).toBe(20);
    expect((await server.client.records('Book', { filter: nested(32) })).total).toBe(1);
  });

  test.each([
    [{ key: 'nope', op: '==', value: 1 }, 'nope'],
    [{ key: 'hours', op: '>', value: 1 }, 'hours'],
    [{ key: 'title.length', op: '>', value: 1 }, 'title'],
    [{ key: 'size', op: '>', value: 1 }, 'size'],
    [{ key: 'size.depth', op: '>', value: 1 }, 'depth'],
    [{ key: '@self', op: '==', value: null }, '@self'],
    [{ key: 'tags.name', op: '==', value: 'sf' }, 'tags'],
    [{ key: 'title', op: '==', value: 'x', any: true }, 'title'],
    [{ key: 'tags.books.title', op: '==', value: 'x', any: true }, 'tags'],
    [{ key: 'price', op: 'contains', value: '1' }, 'contains'],
    [{ key: 'title', op: 'matches', value: '.*' }, 'matches'],
    [{ key: 'copies', op: '==', value: 1, options: 'c' }, 'copies'],
    [{ key: 'copies', op: '>', value: 1.5 }, 'copies'],
    [{ key: 'copies', op: '>', value: '99999999999999999999' }, 'copies'],
    [{ key: 'copies', op: '>', value: null }, 'copies'],
    [{ key: 'copies', op: 'between', value: [1] }, 'between'],
    [{ key: 'publishedAt', op: '>', value: '2024-02-30' }, 'publishedAt'],
    [{ key: 'title', op: '==', value: 'x', extra: 1 }, 'extra'],
    [{ key: 'copies', op: 'in', value: Array(1000).fill(1) }, ''],
    [nested(33), '32'],
  ])('fault %# is a 400 that names it', async (filter, mention) => {
    await expect(server.client.records('Book', { filter })).rejects.toMatchObject(
      refusal(400, 'invalid_filter', mention),
    );
  });

  test.each(['{', '[]', 'null', '['.repeat(5000)])('filter text %# that is no tree is a 400', async (text) => {
    expect((await rawRequest(server.url, `/api/entities/Book?filter=${encodeURIComponent(text)}`)).json().code).toBe(
      'invalid_filter',
    );
  });
});

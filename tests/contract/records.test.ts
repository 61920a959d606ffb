import { expect, test } from 'vitest';
import { rawRequest } from '../support/raw-request.ts';
import { describeEachServer, refusal, summaries } from './each-server.ts';

describeEachServer('records', (server) => {
  const column = async (entity, sort, order) =>
    (await server.client.records(entity, { sort, order })).rows.map(({ attrs }) => attrs[sort]);
  const found = async (entity, search, searchAttr?) =>
    summaries((await server.client.records(entity, { search, searchAttr })).rows);

  test('a page has 100 rows unless told otherwise', async () => {
    const page = await server.client.records('Review');
    expect(page).toMatchObject({ entity: 'Review', total: 125, offset: 0, limit: 100 });
    expect(page.rows).toHaveLength(100);
    expect((await server.client.records('Review', { offset: 100 })).rows).toHaveLength(25);
  });

  test.each([
    ['limit=0', { limit: 1, offset: 0 }],
    ['limit=-5&offset=-5', { limit: 1, offset: 0 }],
    ['limit=999999999999999999999999999999', { limit: 500 }],
    ['limit=&offset=&sort=&search=', { limit: 100 }],
    ['limit=3&limit=7', { limit: 3 }],
    ['offset=125', { rows: [] }],
    ['offset=999999999999999999999999999999', { rows: [] }],
  ])('?%s is brought into range', async (query, expected) => {
    expect((await rawRequest(server.url, `/api/entities/Review?${query}`)).json()).toMatchObject({
      total: 125,
      ...expected,
    });
  });

  test.each([[undefined], ['stars'], ['text']])(
    'paging by %s neither repeats nor skips a row, ties included',
    async (sort) => {
      for (const order of ['asc', 'desc']) {
        const ids = [];
        for (let offset = 0; offset < 125; offset += 7) {
          ids.push(
            ...(await server.client.records('Review', { sort, order, offset, limit: 7 })).rows.map(({ id }) => id),
          );
        }
        expect(new Set(ids).size).toBe(125);
        expect(ids).toEqual(
          (await server.client.records('Review', { sort, order, limit: 500 })).rows.map(({ id }) => id),
        );
      }
    },
  );

  test('sorting puts nil first and orders integers beyond 2^53 exactly', async () => {
    const ascending = [...Array(6).fill(null), -9223372036854775808n, 9007199254740993n, 9223372036854775807n];
    expect(await column('Specimen', 'int64', 'asc')).toEqual(ascending);
    expect(await column('Specimen', 'int64', 'desc')).toEqual(ascending.toReversed());
  });

  test('decimals sort as numbers, dates by time and strings by code point', async () => {
    const prices = (await column('Book', 'price', 'asc')).slice(1).map(Number);
    expect(prices).toEqual(prices.toSorted((a, b) => a - b));
    expect((await column('Author', 'bornAt', 'asc'))[0]).toBe('1797-08-30T00:00:00.000Z');
    expect((await column('Book', 'title', 'desc')).slice(0, 3)).toEqual([
      'Villette',
      'The Left Hand of Darkness',
      'The Lathe of Heaven',
    ]);
  });

  test('a parent’s page holds its sub-entities’ rows, each with its own entity and attributes', async () => {
    expect(await server.row('Book', 'Villette')).toMatchObject({
      entity: 'Audiobook',
      id: expect.stringMatching(/^x-coredata:\/\/[\w-]+\/Audiobook\/p\d+$/),
      attrs: { hours: 22.25 },
    });
    expect((await server.row('Book', 'Solaris')).attrs).not.toHaveProperty('hours');
    expect((await server.client.records('Contributor')).total).toBe(11);
    expect(summaries((await server.client.records('Translator')).rows)).toEqual(['William Weaver', 'Gregory Rabassa']);
  });

  test('an entity with no rows, and one with no attributes, both list', async () => {
    expect(await server.client.records('Loan')).toMatchObject({ total: 0, rows: [] });
    const [bookmark] = (await server.client.records('Bookmark')).rows;
    expect(bookmark.attrs).toEqual({});
    expect(bookmark.summary).toBe(`Bookmark ${bookmark.id.split('/').at(-1)}`);
    expect(await found('Bookmark', 'p')).toEqual([]);
  });

  test.each(['two words', 'a+b', '100%', '_', "'", '"', '\\', '*', '%41'])(
    'a search for %s is literal',
    async (search) => {
      expect(await found('Specimen', search)).toEqual(['punctuation']);
    },
  );

  test.each(['t_o', 't%s', 't*s', 'tw?', 'a b', "' OR 1=1 --", '%@'])(
    'a search for %s is no pattern',
    async (search) => {
      expect(await found('Specimen', search)).toEqual([]);
    },
  );

  test.each(['zurich', 'ZÜRICH', 'zu\u0308rich'])('%s finds Zürich, composed or decomposed', async (search) => {
    expect(await found('Specimen', search)).toEqual(['typical', 'decomposed']);
  });

  test('a search covers every string attribute, or only the one named', async () => {
    expect(await found('Author', 'ital')).toEqual(['Italo Calvino']);
    expect(await found('Author', 'england')).toEqual(['Mary Shelley', 'Charlotte Brontë', 'Lewis Carroll']);
    expect(await found('Author', 'england', 'name')).toEqual([]);
  });

  test('the total counts matches, not the page', async () => {
    const page = await server.client.records('Book', { search: 'the ', sort: 'title', limit: 2, offset: 1 });
    expect(page.total).toBe(6);
    expect(summaries(page.rows)).toEqual(['The Cyberiad', 'The Dispossessed']);
  });

  test('links give each row its to-one targets and to-many counts', async () => {
    const { rows } = await server.client.records('Book', {
      links: ['author', 'translator', 'reviews', 'similar'],
      limit: 1,
    });
    const author = {
      id: (await server.row('Author', 'Ursula K. Le Guin')).id,
      entity: 'Author',
      summary: 'Ursula K. Le Guin',
    };
    expect(rows[0].links).toEqual({ author, translator: null, reviews: 32, similar: 2 });
    expect(await server.row('Book', 'Solaris')).not.toHaveProperty('links');
  });

  test('preview cuts strings by character and says which it cut', async () => {
    const { rows } = await server.client.records('Specimen', { search: 'third', preview: 15 });
    expect(rows).toMatchObject([{ summary: 'lines', attrs: { string: 'first\r\nsecond 📚' }, truncated: ['string'] }]);
    const record = await server.client.object(rows[0].id, { preview: 2 });
    expect(record).toMatchObject({ attrs: { name: 'li' }, truncated: ['name', 'string'] });
    expect(await server.client.object(rows[0].id, { preview: 21 })).not.toHaveProperty('truncated');
  });

  test.each([
    [{ sort: 'nope' }, 'unknown_attribute', 'nope'],
    [{ sort: '@count' }, 'unknown_attribute', '@count'],
    [{ search: 'x', searchAttr: 'nope' }, 'unknown_attribute', 'nope'],
    ...['binary', 'uri', 'transformable', 'composite', 'scratch'].map((sort) => [{ sort }, 'invalid_parameter', sort]),
    ...['int16', 'scratch'].map((searchAttr) => [{ search: '1', searchAttr }, 'invalid_parameter', searchAttr]),
    [{ sort: 'name', order: 'sideways' }, 'invalid_parameter', 'order'],
    [{ limit: 'ten' }, 'invalid_parameter', 'limit'],
    [{ offset: 1.5 }, 'invalid_parameter', 'offset'],
    [{ preview: 0 }, 'invalid_parameter', 'preview'],
    [{ links: ['name'] }, 'unknown_relationship', 'name'],
  ])('%j is a 400 that names the fault', async (options, code, mention) => {
    await expect(server.client.records('Specimen', options)).rejects.toMatchObject(refusal(400, code, mention));
  });
});

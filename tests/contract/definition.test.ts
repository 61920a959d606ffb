import { expect, test } from 'vitest';
import { describeEachServer, refusal } from './each-server.ts';

const rules = (bounds) => Object.entries(bounds).map(([rule, value]) => ({ rule, value }));
const plain = (name) => ({ name, validation: [] });
const ascending = (property) => ({ property, ascending: true });

describeEachServer('definitions', (server) => {
  const property = async (entity, name) =>
    (await server.client.definition(entity)).properties.find((each) => each.name === name);

  test('an entity has its defaults, rules, indexes and former names', async () => {
    expect(await server.client.definition('Book')).toEqual({
      name: 'Book',
      className: null,
      renamingIdentifier: 'Volume',
      uniquenessConstraints: [],
      indexes: [
        { name: 'byAuthorAndDate', elements: [ascending('author'), { property: 'publishedAt', ascending: false }] },
        { name: 'byTitle', elements: [ascending('title')] },
      ],
      properties: [
        { name: 'copies', default: 1, validation: rules({ min: 0 }) },
        { ...plain('inStock'), default: true },
        { ...plain('keywords'), transformer: 'NSSecureUnarchiveFromData' },
        { name: 'price', validation: rules({ min: '0' }) },
        plain('publishedAt'),
        plain('reviewCount'),
        { name: 'shelfMark', renamingIdentifier: 'callNumber', validation: rules({ pattern: '[A-Z]-[0-9]{3}' }) },
        plain('size'),
        { name: 'title', validation: rules({ minLength: 1, maxLength: 200 }) },
        { ...plain('uuid'), preservedOnDeletion: true },
        ...['author', 'chapters', 'cover', 'readingLists', 'reviews', 'similar', 'tags', 'translator'].map(plain),
      ],
    });
  });

  test('an entity has its class and its constraints', async () => {
    expect(await server.client.definition('Loan')).toEqual({
      name: 'Loan',
      className: 'LibraryLoan',
      renamingIdentifier: null,
      uniquenessConstraints: [['book', 'dueAt']],
      indexes: [],
      properties: [plain('dueAt'), plain('book')],
    });
  });

  test('a sub-entity inherits properties, and leaves indexes to the abstract entity that declares them', async () => {
    expect((await server.client.definition('Contributor')).indexes).toEqual([
      { name: 'byName', elements: [ascending('name')] },
    ]);
    const { indexes, properties } = await server.client.definition('Translator');
    expect(indexes).toEqual([]);
    expect(properties).toEqual([
      { name: 'bornAt', inheritedFrom: 'Contributor', validation: rules({ max: '2100-01-01T00:00:00.000Z' }) },
      { name: 'language', validation: rules({ other: 'SELF != "unknown"' }) },
      { name: 'name', inheritedFrom: 'Contributor', validation: rules({ minLength: 1, maxLength: 100 }) },
      { ...plain('website'), inheritedFrom: 'Contributor' },
      plain('translations'),
    ]);
  });

  test.each([
    ['Review', { name: 'stars', default: 3, validation: rules({ min: 1, max: 5 }) }],
    ['Audiobook', { name: 'hours', validation: rules({ min: 0 }) }],
    ['Audiobook', { ...plain('chapters'), inheritedFrom: 'Book' }],
    ['Cover', { ...plain('image'), externalStorage: true }],
    [
      'ReadingList',
      { name: 'topics', renamingIdentifier: 'subjects', validation: rules({ minCount: 1, maxCount: 50 }) },
    ],
    ['Specimen', plain('scratch')],
  ])('%s has %j', async (entity, expected) => {
    expect(await property(entity, expected.name)).toEqual(expected);
  });

  test('an unknown entity or context is a 404', async () => {
    await expect(server.client.definition('Volume')).rejects.toMatchObject(refusal(404, 'unknown_entity', 'Volume'));
    await expect(server.client.definition('Book', { ctx: 'Nope' })).rejects.toMatchObject(
      refusal(404, 'unknown_context'),
    );
  });
});

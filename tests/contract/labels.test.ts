import { describe, expect, test } from 'vitest';
import { shortId } from '../../lib/protocol/object-id.ts';
import { demoFlagsFor } from '../support/datasets.ts';
import { forThisTest, scratchStore, startDemo, startServe, swiftPrefix } from '../support/servers.ts';
import { entity } from '../support/store-client.ts';
import { describeEachServer, refusal, summaries } from './each-server.ts';

const keyText = ({ entity, id }) => `${entity} ${shortId(id)}`;

describeEachServer('labels', (server) => {
  test('each entity names its label, inherited or not, or has none', async () => {
    const entities = await server.client.entities({ abstract: true });
    expect(Object.fromEntries(entities.map(({ name, label }) => [name, label]))).toMatchObject({
      Contributor: 'name',
      Author: 'name',
      Audiobook: 'title',
      Review: null,
      Bookmark: null,
    });
  });

  test('a record is never named by a string that merely happens to be there', async () => {
    const { rows } = await server.client.records('Review', { search: 'winter' });
    expect(rows).not.toEqual([]);
    expect(summaries(rows)).toEqual(rows.map(keyText));
  });

  test.each([
    ['typical', 'string', 'Zürich'],
    ['typical', 'int16', '12'],
    ['typical', 'int32', '70000'],
    ['typical', 'int64', '9007199254740993'],
    ['lowest', 'int64', '-9223372036854775808'],
    ['typical', 'uuid', '0E7C6B1A-3F52-4D89-A1B4-5C9D2E8F7A60'],
    ['typical', 'uri', 'https://example.com/a%20b?q=1'],
    ['typical', 'date', '2025-11-02T06:30:00.123Z'],
    ['typical', '@key', undefined],
    ['lowest', 'string', undefined],
    ['lowest', 'uri', undefined],
  ])('%s by its %s reads as %s, or else as its key, whatever the preview', async (name, label, summary) => {
    const row = await server.row('Specimen', name);
    const { rows } = await server.client.records('Specimen', { labels: [`Specimen.${label}`], preview: 2 });
    expect(rows.find(({ id }) => id === row.id).summary).toBe(summary ?? keyText(row));
  });

  test('a choice holds for that very entity, the last one wins, and none outlasts its request', async () => {
    const { id } = await server.row('ReadingList', 'Start here');
    const books = async (labels?) => summaries((await server.client.related(id, 'books', { labels, limit: 3 })).rows);
    expect(await books(['Book.uuid', 'Book.shelfMark'])).toEqual(['L-128', 'L-100', 'Parable of the Sower']);
    expect(await books(['Audiobook.shelfMark'])).toEqual(['Solaris', 'The Left Hand of Darkness', 'B-184']);
    expect(await books()).toEqual(['Solaris', 'The Left Hand of Darkness', 'Parable of the Sower']);
    expect(
      (await server.client.records('Author', { labels: ['Contributor.@key'], search: 'Stanis' })).rows,
    ).toMatchObject([{ summary: 'Stanisław Lem' }]);
  });

  test('a choice reaches links, members and a to-one’s values', async () => {
    const { client } = server;
    const labels = ['Author.country', 'Book.shelfMark'];
    const { rows } = await client.records('Book', { labels, search: 'Solaris', links: ['author'] });
    expect(rows).toMatchObject([{ summary: 'L-128', links: { author: { summary: 'Poland' } } }]);
    const { relationships } = await client.object(rows[0].id, { labels });
    expect(summaries(relationships.find(({ name }) => name === 'author').items)).toEqual(['Poland']);
    const { values } = await client.values('Book', 'author', { labels, search: 'Solaris' });
    expect(summaries(values)).toEqual(['Poland']);
  });

  test.each([
    ['Nope.title', refusal(404, 'unknown_entity', 'Nope')],
    ['Book.nope', refusal(400, 'unknown_attribute', 'nope')],
    ['Book.author', refusal(400, 'unknown_attribute', 'author')],
    ...['bool', 'double', 'decimal', 'binary', 'composite', 'composite.label', 'scratch'].map((name) => [
      `Specimen.${name}`,
      refusal(400, 'invalid_parameter', 'cannot be a label'),
    ]),
    ...['Book', 'Book.', '.title', 'Book.title,'].map((item) => [item, refusal(400, 'invalid_parameter', 'labels')]),
  ])('%s is refused, even where the reply would not use it', async (item, expected) => {
    await expect(server.client.records('Loan', { labels: [item] })).rejects.toMatchObject(expected);
  });
});

/** An entity, its attributes as `name` or `name:Type` if that is no String, and its label. */
const RULE_CASES = [
  ['First', 'title name firstName', 'name'],
  ['Second', 'secondName TITLE', 'TITLE'],
  ['Typed', 'name:Int64 title', 'title'],
  ['BookEntity', 'aName displayName bookTitle book_name', 'book_name'],
  ['BookMO', 'aName displayName bookTitle', 'bookTitle'],
  ['Shown', 'aName fullName displayName', 'displayName'],
  ['Whole', 'aName fullName', 'fullName'],
  ['Shortest', 'firstName lastName id', 'lastName'],
  ['Tied', 'bName aName cName', 'aName'],
  ['Asset', 'timeZoneName uuid', 'uuid'],
  ['Post', 'postID uid:Int16 uuid:UUID', 'uuid'],
  ['PostModel', 'uniqueID post_guid postID:Int64', 'postID'],
  ['Synced', 'localID remoteUID:URI', 'remoteUID'],
  ['Model', 'remoteID modelID', 'modelID'],
  ['Odd', 'id:Double uuid:Binary uid:Date', null],
  ['Feedback', 'bookID:UUID comment', null],
];

const RULE_DATASET = {
  entities: RULE_CASES.map(([name, list]) => {
    const types = list.split(' ').map((item) => (item.includes(':') ? item.split(':') : [item, 'String']));
    return entity(name, Object.fromEntries(types));
  }),
  objects: [],
};

test.each([
  ['serve', () => startServe(scratchStore(RULE_DATASET))],
  ...(swiftPrefix ? [['Swift demo', () => startDemo(demoFlagsFor(RULE_DATASET))]] : []),
])('a label is chosen by its name alone (%s)', async (_, start) => {
  const entities = await (await forThisTest(start())).client.entities();
  expect(new Map(entities.map(({ name, label }) => [name, label]))).toEqual(
    new Map(RULE_CASES.map(([name, , label]) => [name, label])),
  );
});

describe.skipIf(!swiftPrefix)('the agent’s preview of a delete', () => {
  test('names what would go, and what would stop it, by the chosen labels', async () => {
    const { client } = await forThisTest(startDemo(['--write']));
    const idOf = async (entity, search) => (await client.records(entity, { search })).rows[0].id;
    const solaris = await idOf('Book', 'Solaris');
    const { cascade } = await client.previewDelete([solaris], { labels: ['Review.stars'] });
    const { items } = cascade.find((group) => group.entity === 'Review');
    expect(items).not.toEqual([]);
    for (const { id, summary } of items) expect(summary).toBe(String((await client.object(id)).attrs.stars));
    const { denied } = await client.previewDelete([await idOf('Author', 'Stanis')], { labels: ['Author.country'] });
    expect(summaries(denied)).toEqual(['Poland']);
  });
});

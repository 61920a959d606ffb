import { expect, test } from 'vitest';
import { parseJson } from '../../lib/protocol/json.ts';
import { shortId } from '../../lib/protocol/object-id.ts';
import { rawRequest } from '../support/raw-request.ts';
import { describeEachServer, refusal, summaries } from './each-server.ts';

const LEFT_HAND = 'The Left Hand of Darkness';
const ALICE = "Alice's Adventures in Wonderland";

describeEachServer('objects', (server) => {
  const relationship = async (entity, summary, name) =>
    (await server.record(entity, summary)).relationships.find((each) => each.name === name);

  test.each([
    ['to-one', 'Book', 'Solaris', 'author', ['Stanisław Lem']],
    ['nil to-one', 'Book', 'Solaris', 'translator', []],
    ['one-to-many', 'Author', 'Octavia E. Butler', 'books', ['Kindred', 'Parable of the Sower']],
    ['inherited to-one', 'Audiobook', 'Villette', 'author', ['Charlotte Brontë']],
    ['many-to-many', 'Book', 'Frankenstein', 'tags', ['sf', 'classic', 'gothic']],
    ['many-to-many inverse', 'Tag', 'gothic', 'books', ['Frankenstein', 'Jane Eyre']],
    ['empty to-many', 'Tag', 'unused', 'books', []],
    [
      'ordered many-to-many',
      'ReadingList',
      'Start here',
      'books',
      ['Solaris', LEFT_HAND, 'Parable of the Sower', ALICE, 'Invisible Cities'],
    ],
    ['inverse of an ordered', 'Book', LEFT_HAND, 'readingLists', ['Start here', 'Winter evenings']],
    ['reflexive', 'Book', LEFT_HAND, 'similar', ['The Dispossessed', 'Solaris']],
    ['reflexive inverse', 'Book', 'Solaris', 'similar', [LEFT_HAND]],
    ['inverse-less to-one', 'ReadingList', 'Start here', 'featured', ['Parable of the Sower']],
    ['inverse-less to-many', 'ReadingList', 'Start here', 'topics', ['sf', 'classic']],
  ])('a %s relationship lists its members', async (_, entity, summary, name, members) => {
    const value = await relationship(entity, summary, name);
    expect(summaries(value.items)).toEqual(members);
    expect(value.count).toBe(value.toMany ? members.length : undefined);
    expect(value.truncated).toBe(false);
    const page = await server.client.related((await server.row(entity, summary)).id, name);
    expect(page).toMatchObject({ entity: value.destination, total: members.length });
    expect(summaries(page.rows)).toEqual(members);
  });

  test('an ordered one-to-many keeps its order across pages', async () => {
    const { id } = await server.row('Book', ALICE);
    const page = await server.client.related(id, 'chapters', { offset: 5, limit: 2 });
    expect(page).toMatchObject({ total: 12, offset: 5, limit: 2 });
    expect(summaries(page.rows)).toEqual(['Pig and Pepper', 'A Mad Tea-Party']);
  });

  test('a one-to-one leads there and back', async () => {
    const [cover] = (await relationship('Book', 'Solaris', 'cover')).items;
    expect(summaries((await server.client.object(cover.id)).relationships[0].items)).toEqual(['Solaris']);
  });

  test('a member of a sub-entity opens with its own schema', async () => {
    const [featured] = (await relationship('ReadingList', 'Start here', 'featured')).items;
    expect(featured.entity).toBe('Audiobook');
    expect(await server.client.object(featured.id)).toMatchObject({ entity: 'Audiobook', attrs: { hours: 12 } });
  });

  test('a long relationship comes cut to 20, and the related route reaches the rest', async () => {
    const reviews = await relationship('Book', LEFT_HAND, 'reviews');
    expect(reviews).toMatchObject({ count: 32, truncated: true });
    const rest = await server.client.related((await server.row('Book', LEFT_HAND)).id, 'reviews', { offset: 20 });
    expect(reviews.items).toHaveLength(20);
    expect(new Set([...reviews.items, ...rest.rows].map(({ id }) => id)).size).toBe(32);
  });

  test('an export is the whole record, as a named attachment', async () => {
    const record = await server.record('Specimen', 'typical');
    expect(parseJson(Buffer.from(await server.client.exportObject(record.id)).toString())).toEqual(record);
    const { headers } = await rawRequest(server.url, `/api/object/export?id=${encodeURIComponent(record.id)}`);
    expect(headers['content-disposition']).toBe(`attachment; filename="Specimen-${shortId(record.id)}.json"`);
  });

  test('a malformed id is a 400', async () => {
    const { id } = await server.row('Tag', 'sf');
    for (const malformed of [
      'p1',
      'https://example.com/Tag/p1',
      'x-coredata://',
      `${id}x`,
      `${id}/p1`,
      id.replace(/p\d+$/, 'p-1'),
    ]) {
      await expect(server.client.object(malformed), malformed).rejects.toMatchObject(refusal(400, 'invalid_id'));
    }
    await expect(server.client.object('')).rejects.toMatchObject(refusal(400, 'invalid_parameter', 'id'));
  });

  test('an id of another key, entity or store is a 404', async () => {
    const { id } = await server.row('Tag', 'sf');
    const otherStore = id.replace(/\/\/[^/]+/, '//00000000-0000-0000-0000-000000000000');
    const sibling = (await server.row('Author', 'Max Frisch')).id.replace('Author', 'Translator');
    for (const absent of [id.replace(/p\d+$/, 'p99999'), id.replace('Tag', 'Nope'), otherStore, sibling]) {
      await expect(server.client.object(absent), absent).rejects.toMatchObject(refusal(404, 'not_found'));
    }
  });

  test('an unknown relationship is a 400 that names it', async () => {
    const { id } = await server.row('Tag', 'sf');
    await expect(server.client.related(id, 'name')).rejects.toMatchObject(refusal(400, 'unknown_relationship', 'name'));
  });
});

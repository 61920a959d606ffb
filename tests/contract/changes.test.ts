import { describe, expect, test } from 'vitest';
import { CARDS, demoFlagsFor } from '../support/datasets.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { listenTo } from '../support/listener.ts';
import { forThisTest, swiftPrefix } from '../support/servers.ts';

const changeOf = ({ changes }, summary) => changes.find((change) => change.summary === summary);

describe.skipIf(!swiftPrefix)('the agent’s changes', () => {
  test('name a member that is added, beside its id', async () => {
    const { client } = await forThisTest(startDrivenDemo(['--write']));
    const [tag] = (await client.records('Tag', { search: 'unused' })).rows;
    const { rows } = await client.records('Book', { sort: 'title', limit: 2 });
    const { next } = await listenTo(client);
    await client.relate(tag.id, 'books', { add: rows.map(({ id }) => id) });
    const { only, summaries } = changeOf(await next(({ saved }) => saved), 'unused').after.books;
    expect(new Map(only.map((id, at) => [id, summaries[at]]))).toEqual(
      new Map(rows.map(({ id, summary }) => [id, summary])),
    );
  });

  test('name a member that is deleted, before the save and in it', async () => {
    const { client, act } = await forThisTest(startDrivenDemo());
    const [{ id }] = (await client.records('Book', { search: 'Solaris' })).rows;
    const { next } = await listenTo(client);
    const lost = { type: 'toMany', only: [id], summaries: ['Solaris'] };
    await act('delete', { entity: 'Book', where: { title: 'Solaris' } });
    expect(changeOf(await client.pending(), 'Stanisław Lem').before.books).toMatchObject(lost);
    await act('save');
    expect(changeOf(await next(({ saved }) => saved), 'Stanisław Lem').before.books).toMatchObject(lost);
  });

  test('list the deletes of a save that is too long to list whole', async () => {
    const { client, act } = await forThisTest(startDrivenDemo());
    const { next } = await listenTo(client);
    await act('insert', { entity: 'Tag', attrs: { name: 'many' }, count: 300 });
    await act('delete', { entity: 'Tag', where: { name: 'unused' } });
    await act('save');
    const save = await next(({ saved }) => saved);
    expect([save.total, save.changes.length, changeOf(save, 'unused').kind]).toEqual([301, 200, 'delete']);
  });

  test('give the text of small JSON inside a composite, which rows never do', async () => {
    const { client, act } = await forThisTest(startDrivenDemo(demoFlagsFor(CARDS)));
    const jsonIn = ({ policy }) => policy.value.extras.value.json;
    const ofLength = (bytes) => `[${' '.repeat(bytes - 2)}]`;

    async function changeTo(latin1) {
      await act('set', {
        entity: 'Card',
        where: { name: 'שלום' },
        attrs: { policy: { extras: { json: btoa(latin1) } } },
      });
      return changeOf(await client.pending(), 'שלום');
    }

    const { id, before, after } = await changeTo('{"a":2}');
    expect(jsonIn(before)).toEqual({ type: 'binary', bytes: 3, json: '[1]' });
    expect(jsonIn(after)).toEqual({ type: 'binary', bytes: 7, json: '{"a":2}' });
    expect(jsonIn((await client.object(id)).attrs)).toEqual({ type: 'binary', bytes: 7 });
    expect(jsonIn((await changeTo(ofLength(1000))).after).json).toBe(ofLength(1000));
    for (const other of [ofLength(1001), '"text"', '["\xe9"]']) {
      expect(jsonIn((await changeTo(other)).after)).toEqual({ type: 'binary', bytes: other.length });
    }
  });

  test('give only the size of JSON that is not inside a composite', async () => {
    const { client, act } = await forThisTest(startDrivenDemo());
    await act('set', { entity: 'Specimen', where: { name: 'typical' }, attrs: { binary: btoa('[1]') } });
    expect(changeOf(await client.pending(), 'typical').after).toEqual({ binary: { type: 'binary', bytes: 3 } });
  });

  test('describe a transformable collection by its first twelve items', async () => {
    const { client, act } = await forThisTest(startDrivenDemo());
    await act('set', {
      entity: 'Specimen',
      where: { name: 'typical' },
      attrs: { transformable: [...'"bcdefghijklm'] },
    });
    expect(changeOf(await client.pending(), 'typical')).toMatchObject({
      before: { transformable: { description: '["one", "two"]' } },
      after: { transformable: { description: '["\\"", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", …]' } },
    });
  });
});

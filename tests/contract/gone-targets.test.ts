import { describe, expect, test } from 'vitest';
import { shortId } from '../../lib/protocol/object-id.ts';
import { startDrivenDemo } from '../support/driven-demo.ts';
import { forThisTest, newSampleStore, swiftPrefix } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { shell } from '../support/shell.ts';
import { alterStore } from '../support/store-client.ts';

/** Deletes the chapter of the first bookmark, which has no inverse to clear it. */
async function withGoneChapter(server, remove) {
  const [{ id, links }] = (await server.client.records('Bookmark', { links: ['chapter'] })).rows;
  await remove(links.chapter.id);
  return { ...server, bookmark: id, chapter: links.chapter.id };
}

async function onAgent() {
  const server = await forThisTest(startDrivenDemo(['--write']));
  // The app's own delete, since the agent's clears the link.
  return withGoneChapter(server, async (id) => {
    await server.act('delete', { entity: 'Chapter', where: { title: (await server.client.object(id)).attrs.title } });
    await server.act('save');
  });
}

async function onStore(flags = []) {
  const path = newSampleStore();
  const remove = (id) => alterStore(path, `DELETE FROM ZCHAPTER WHERE Z_PK = ${shortId(id).slice(1)}`);
  return withGoneChapter(await borrowServe(path, flags), remove);
}

test.each([['a store file', onStore], ...(swiftPrefix ? [['the agent', onAgent]] : [])])(
  'from %s, a to-one whose target is gone says so, and is not nil',
  async (_, open) => {
    const { client, url, bookmark, chapter } = await open();
    const summary = `Chapter ${shortId(chapter)}, gone`;
    const link = { id: chapter, entity: 'Chapter', summary, gone: true };
    const where = async (op, value) =>
      (await client.records('Bookmark', { filter: { key: 'chapter', op, value } })).rows.map(({ id }) => id);

    expect((await client.records('Bookmark', { links: ['chapter'] })).rows[0].links.chapter).toEqual(link);
    expect((await client.object(bookmark)).relationships.find(({ name }) => name === 'chapter').items).toEqual([link]);
    expect((await client.values('Bookmark', 'chapter')).values).toContainEqual({
      value: chapter,
      count: 1,
      summary,
      gone: true,
    });
    expect(await where('==', null)).not.toContain(bookmark);
    expect(await where('!=', null)).toContain(bookmark);
    expect(await where('==', chapter)).toEqual([bookmark]);
    expect(await where('!=', chapter)).not.toContain(bookmark);
    for (const args of [
      ['query', url, 'Bookmark'],
      ['get', url, bookmark],
      ['values', url, 'Bookmark', 'chapter'],
    ])
      expect((await shell(args)).stdout).toContain(summary);
    expect((await shell(['query', url, 'Bookmark', '--csv'])).stdout).toContain(chapter);
  },
);

describe.each([['a store file', () => onStore(['--write'])], ...(swiftPrefix ? [['the agent', onAgent]] : [])])(
  'writing to %s',
  (_, open) => {
    test('a batch that expects and repeats the link changes nothing', async () => {
      const { client, bookmark, chapter } = await open();
      const rows = [{ update: bookmark, links: { chapter: [chapter] }, expectLinks: { chapter: [chapter] } }];
      expect(await client.batch({ rows })).toMatchObject({ ok: true, updated: 0 });
    });

    test('a batch that clears the link counts as an update, and says that undo cannot bring it back', async () => {
      const { client, bookmark } = await open();
      const result = await client.batch({ rows: [{ update: bookmark, links: { chapter: [] } }] });
      expect(result).toMatchObject({ ok: true, updated: 1, undoCaveat: expect.stringContaining('cannot be restored') });
      expect(await client.batch(result.undo)).toMatchObject({ ok: true });
    });

    test('the link can be cleared by one who expects it', async () => {
      const { client, bookmark, chapter } = await open();
      await client.relate(bookmark, 'chapter', { set: [], expect: [chapter] });
      expect((await client.records('Bookmark', { links: ['chapter'] })).rows[0].links.chapter).toBeNull();
    });
  },
);

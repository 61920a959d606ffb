import { describe, expect, test } from 'vitest';
import { BUILDS, changedCopy, wholeDiff } from '../support/diff.ts';
import { scratchStore } from '../support/servers.ts';
import { alterStore, entity } from '../support/store-client.ts';

const renamedFrom = (renamingIdentifier, type = 'String') => ({ type, renamingIdentifier });
const composite = (elements) => ({ type: 'Composite', elements: entity('', elements).attributes });
const toMany = (name, destination, inverse, more = {}) => ({ name, destination, inverse, toMany: true, ...more });
const object = (key, kind, attrs, relationships = {}) => ({ key, entity: kind, attrs, relationships });

const EARLIER = {
  entities: [
    entity('Draft', { name: 'String' }),
    entity(
      'Note',
      { text: 'String', stars: 'Int16', gone: 'String', size: composite({ w: 'Double' }) },
      { relationships: [{ name: 'folder', destination: 'Shelf', inverse: 'notes' }] },
    ),
    entity('Shelf', { name: 'String' }, { relationships: [toMany('notes', 'Note', 'folder')] }),
  ],
  objects: [
    object('draft', 'Draft', { name: 'lost' }),
    object('home', 'Shelf', { name: 'Home' }),
    object('work', 'Shelf', { name: 'Work' }),
    object('one', 'Note', { text: 'same', stars: 1, gone: 'x', size: { w: 2 } }, { folder: ['home'] }),
    object('two', 'Note', { text: 'old', stars: 2 }, { folder: ['home'] }),
  ],
};

/** Every entity has another number, `text` is a new attribute, and the to-one has become a many-to-many. */
const LATER = {
  entities: [
    entity(
      'Folder',
      { name: 'String' },
      { renamingIdentifier: 'Shelf', relationships: [toMany('notes', 'Note', 'folders')] },
    ),
    entity('Label', { name: 'String' }),
    entity(
      'Note',
      {
        body: renamedFrom('text'),
        text: 'String',
        stars: { type: 'Double', default: 3 },
        size: composite({ width: renamedFrom('w', 'Double') }),
      },
      { relationships: [toMany('folders', 'Folder', 'notes', { renamingIdentifier: 'folder' })] },
    ),
  ],
  objects: [
    object('home', 'Folder', { name: 'Home' }),
    object('work', 'Folder', { name: 'Work' }),
    object('label', 'Label', { name: 'fresh' }),
    object('one', 'Note', { body: 'same', text: 'other', stars: 1, size: { width: 2 } }, { folders: ['home'] }),
    object('two', 'Note', { body: 'new', stars: 2 }, { folders: ['home', 'work'] }),
  ],
};

describe.each(BUILDS)('on $build', ({ sourceFor }) => {
  test('a migration lists the model’s differences', () => {
    const { model } = wholeDiff(sourceFor, scratchStore(EARLIER), scratchStore(LATER));
    expect(model.map(({ message }) => message)).toEqual([
      'The entity Draft was removed.',
      'The entity Folder was renamed from Shelf.',
      'The entity Label was added.',
      'Note.text was added.',
      'Note.gone was removed.',
      'Note.body was renamed from text.',
      'Note.size.width was renamed from w.',
      'Note.stars: type changed from Int16 to Double.',
      'Note.stars: default changed from none to 3.',
      'Note.folders was renamed from folder.',
      'Note.folders: to many changed from false to true.',
    ]);
    expect(model[5]).toMatchObject({ kind: 'renamed', entity: 'Note', property: 'body', from: 'text', to: 'body' });
  });

  test('across it, values are matched by renaming identifier, under their later names', () => {
    const { changes } = wholeDiff(sourceFor, scratchStore(EARLIER), scratchStore(LATER));
    expect(changes.map(({ kind, id }) => `${kind} ${id}`)).toEqual([
      'insert Label/p1',
      'update Folder/p2',
      'update Note/p2',
      'delete Draft/p1',
    ]);
    expect([changes[2].before, changes[2].after]).toEqual([
      { body: 'old', folders: { type: 'toOne', id: 'Shelf/p1', summary: 'Home' } },
      { body: 'new', folders: { type: 'toMany', count: 2, only: ['Folder/p2'], summaries: ['Work'] } },
    ]);
  });

  test('the later store can come first', () => {
    const { changes } = wholeDiff(sourceFor, scratchStore(LATER), scratchStore(EARLIER), { entity: 'Note' });
    expect(changes).toMatchObject([{ id: 'Note/p2', before: { text: 'new' }, after: { text: 'old' } }]);
  });

  test('stores with no model are compared by what their tables reveal', () => {
    const before = alterStore(scratchStore(), 'DROP TABLE Z_MODELCACHE');
    // A key that leads nowhere keeps the later store's column from being inferred as a to-one.
    const after = changedCopy(before, `UPDATE ZBOOK SET ZCOPIES = 99, ZAUTHOR = 500 WHERE Z_PK = 5`);
    const { changes, model, warnings } = wholeDiff(sourceFor, before, after, { entity: 'Book' });
    expect(changes).toMatchObject([{ id: 'Book/p5', after: { copies: 99, author: { id: 'Author/p500' } } }]);
    expect([model, warnings]).toEqual([[], Array(2).fill(expect.stringContaining('model is inferred'))]);
  });

  test('a property with no column is named, and not compared', () => {
    const before = scratchStore(EARLIER);
    const { total, warnings } = wholeDiff(sourceFor, before, changedCopy(before, 'ALTER TABLE ZNOTE DROP ZGONE'));
    expect([total, warnings]).toEqual([0, [expect.stringMatching(/^The second store .* not compared: Note.gone.$/)]]);
  });
});

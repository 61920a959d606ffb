import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';
import { writeStore } from '../../scripts/sample/write-store.ts';
import { scratchFolder, scratchStore } from './servers.ts';
import { alterStore, entity } from './store-client.ts';

/** The flags that have the Swift demo load a dataset instead of the sample. */
export function demoFlagsFor(dataset) {
  const path = join(scratchFolder(), 'dataset.json');
  writeFileSync(path, JSON.stringify(dataset));
  return ['--dataset', path];
}

/** One feed that owns `count` items, titled `Item 1` and up. */
export function storeWithItems(count) {
  const entities = [
    entity(
      'Feed',
      { name: 'String' },
      { relationships: [{ name: 'items', destination: 'Item', inverse: 'feed', toMany: true }] },
    ),
    entity('Item', { title: 'String' }, { relationships: [{ name: 'feed', destination: 'Feed', inverse: 'items' }] }),
  ];
  return alterStore(
    scratchStore({ entities, objects: [{ key: 'feed', entity: 'Feed', attrs: { name: 'News' } }] }),
    `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})
     INSERT INTO ZITEM (Z_PK, Z_ENT, ZTITLE, ZFEED) SELECT n, 2, 'Item ' || n, 1 FROM numbers`,
  );
}

/** 70 entities: a branching chain of one-to-manys with some cross links, sub-entities, and a few that stand alone. */
export function largeModel() {
  const nameOf = (index) => `Entity${String(index).padStart(2, '0')}`;
  const entities = Array.from({ length: 70 }, (_, index) =>
    entity(nameOf(index), { [`name${index}`]: 'String', [`made${index}`]: 'Date' }),
  );
  const link = (from, to, isManyToMany) => {
    const [forth, back] = [`items${to}`, `owner${from}`];
    entities[from].relationships.push({
      name: forth,
      destination: nameOf(to),
      inverse: back,
      toMany: true,
      deleteRule: 'cascade',
    });
    entities[to].relationships.push({ name: back, destination: nameOf(from), inverse: forth, toMany: isManyToMany });
  };
  for (let index = 1; index < 52; index++) link(Math.floor((index - 1) / 3), index, false);
  for (let index = 5; index < 45; index += 4) link(index, index + 7, true);
  for (let index = 52; index < 62; index++) entities[index].parent = nameOf(index - 40);
  return { entities, objects: [] };
}

/** 600 items, inserted by the first of 30 transactions. The last updates one, and deletes two that are gone. */
export function storeWithHistory() {
  return alterStore(
    storeWithItems(600),
    `CREATE TABLE ATRANSACTIONSTRING (Z_PK INTEGER PRIMARY KEY, ZNAME VARCHAR);
     CREATE TABLE ATRANSACTION (Z_PK INTEGER PRIMARY KEY, ZTIMESTAMP FLOAT, ZAUTHORTS INTEGER, ZCONTEXTNAME VARCHAR);
     CREATE TABLE ACHANGE (Z_PK INTEGER PRIMARY KEY, ZCHANGETYPE INTEGER, ZENTITY INTEGER, ZENTITYPK INTEGER, ZTRANSACTIONID INTEGER);
     INSERT INTO ATRANSACTIONSTRING VALUES (1, 'importer');
     INSERT INTO ATRANSACTION SELECT Z_PK, Z_PK + 0.5, 1, 'inline name' FROM ZITEM WHERE Z_PK <= 30;
     INSERT INTO ACHANGE SELECT Z_PK, 0, 2, Z_PK, 1 FROM ZITEM;
     INSERT INTO ACHANGE VALUES (601, 1, 2, 1, 30), (602, 2, 2, 900, 30), (603, 2, 9, 1, 30)`,
  );
}

const composite = (elements) => ({ type: 'Composite', elements: entity('', elements).attributes });
const card = (name, attrs) => ({ key: name, entity: 'Card', attrs: { name, ...attrs } });

/** Enums and structs as SwiftData stores them, and names in scripts with marks. */
export const CARDS = {
  entities: [
    entity('Card', {
      name: 'String',
      rating: composite({ rating: 'String' }),
      policy: composite({
        sameDay: 'String',
        custom: composite({ days: 'Int64' }),
        extras: composite({ link: 'URI', json: 'Binary' }),
      }),
    }),
  ],
  objects: [
    card('שָׁלוֹם', { rating: { rating: 'Hard' }, policy: { sameDay: 'sameDay' } }),
    card('أحمد', { rating: { rating: 'Easy' }, policy: { custom: { days: 10 } } }),
    card('שלום', {
      rating: { rating: 'Hard' },
      policy: { custom: { days: 3 }, extras: { link: 'app://deck/7', json: 'WzFd' } },
    }),
    card('blank', {}),
  ],
};

const bigEndian = (number) => Buffer.from(number.toString(16).padStart(8, '0'), 'hex');

/** A gradient, which no two sizes or seeds share. */
export function pngOf(width, height, seed = 0) {
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([bigEndian(data.length), body, bigEndian(crc32(body))]);
  };
  const lineLength = 1 + width * 3;
  // Each line starts with a zero, for "no filter".
  const lines = Buffer.alloc(height * lineLength).map((_, at) => {
    const x = at % lineLength;
    return x && (x % 3) * seed * 37 + x / 6 + at / lineLength;
  });
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', Buffer.concat([bigEndian(width), bigEndian(height), Buffer.from([8, 2, 0, 0, 0])])),
    chunk('IDAT', deflateSync(lines)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** One entity with a title, a picture, and 150 attributes of which every third is always nil. */
export function writeWideStore(path, rowCount, picture?) {
  const fields = Array.from({ length: 150 }, (_, at) => ({
    name: `field${String(at).padStart(3, '0')}`,
    kind: at % 3,
  }));
  const types = Object.fromEntries(fields.map(({ name, kind }) => [name, kind === 1 ? 'Int64' : 'String']));
  writeStore(path, { entities: [entity('Asset', { ...types, cover: 'Binary', title: 'String' })], objects: [] });
  const filled = fields.filter(({ kind }) => kind > 0);
  const values = filled.map(({ kind }, at) => (kind === 1 ? `n * ${at + 1}` : `'text ' || (n + ${at})`));
  return alterStore(
    path,
    `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${rowCount})
     INSERT INTO ZASSET (Z_PK, Z_ENT, ZTITLE, ZCOVER, ${filled.map(({ name }) => `Z${name.toUpperCase()}`)})
     SELECT n, 1, 'Asset ' || n, x'${picture?.toString('hex') ?? '00'}', ${values} FROM numbers`,
  );
}

export const wideStore = (rowCount) => writeWideStore(join(scratchFolder(), 'Test.sqlite'), rowCount);

import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, renameSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { ROOT } from '../../scripts/paths.ts';
import { writeStore } from '../../scripts/sample/write-store.ts';
import { alterStore, entity } from '../support/store-client.ts';

/** Grows a store that Apple's frameworks wrote. Like those stores, it lives outside this project. */
const GROW_STORE = resolve(ROOT, process.env.CDB_GROW_STORE ?? '../shared/tools/grow-store');
export const STORE_ORIGIN = existsSync(GROW_STORE) ? 'grown' : 'built';

/** The same tables, with random text of the same length. */
function build(path, rows) {
  const sections = { name: 'sections', destination: 'Section', inverse: 'post', toMany: true };
  const post = { name: 'post', destination: 'Post', inverse: 'sections' };
  const entities = [
    entity('Post', { postID: 'String', hexColor: 'String', date: 'Date' }, { relationships: [sections] }),
    entity('Section', { index: 'Int16', title: 'String', body: 'String' }, { relationships: [post] }),
  ];
  writeStore(path, { entities, objects: [] });
  const numbers = (last) =>
    `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${last})`;
  const word = "CASE WHEN n % 10000 = 1 THEN ' Zürich' WHEN n % 50 = 0 THEN ' Café' ELSE '' END";
  alterStore(
    path,
    `${numbers(rows / 100)} INSERT INTO ZPOST (Z_PK, Z_ENT, ZPOSTID, ZHEXCOLOR, ZDATE)
       SELECT n, 1, hex(randomblob(16)), hex(randomblob(3)), 7e8 + n * 61.25 FROM numbers;
     ${numbers(rows)} INSERT INTO ZSECTION (Z_PK, Z_ENT, ZINDEX, ZPOST, ZTITLE, ZBODY)
       SELECT n, 2, n % 30000, iif(n % 10, n % ${rows / 100} + 1, 1), hex(randomblob(12)) || ${word}, hex(randomblob(66)) FROM numbers;
     PRAGMA journal_mode = WAL`,
  );
}

/** Posts with `rows` sections. It is kept with the build output, since a large one takes minutes to make. */
export function largeStore(rows) {
  const folder = join(ROOT, '.output/bench');
  const path = join(folder, `${STORE_ORIGIN}-${rows}.sqlite`);
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  if (STORE_ORIGIN === 'grown') execFileSync(GROW_STORE, [`${path}.part`, String(rows)]);
  else build(`${path}.part`, rows);
  renameSync(`${path}.part`, path);
  return path;
}

const FIRST_LETTERS = { Cyrillic: 0x430, CJK: 0x4e00 };

/** Each Latin letter or digit becomes one of another script's letters. */
export function inScript(script, text) {
  const letterFor = (latin) => String.fromCodePoint(FIRST_LETTERS[script] + (Number.parseInt(latin, 36) % 32));
  return text
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[a-z\d]/gi, letterFor);
}

/** The large store, with all its sections' text in `Cyrillic` or `CJK`. */
export function largeStoreIn(script, rows) {
  const latin = largeStore(rows);
  const path = latin.replace('.sqlite', `-${script}.sqlite`);
  if (existsSync(path)) return path;
  copyFileSync(latin, `${path}.part`);
  const database = new DatabaseSync(`${path}.part`);
  database.function('in_script', (text) => inScript(script, text));
  database.exec(`PRAGMA journal_mode = DELETE;
    UPDATE ZSECTION SET ZTITLE = in_script(ZTITLE), ZBODY = in_script(ZBODY); VACUUM`);
  database.close();
  renameSync(`${path}.part`, path);
  return path;
}

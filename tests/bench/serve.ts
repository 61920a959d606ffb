import { strict as assert } from 'node:assert';
import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { DatabaseSync } from '@photostructure/sqlite';
import { shortId } from '../../lib/protocol/object-id.ts';
import { startServe } from '../support/servers.ts';
import { count, median, megabytes, memoryOf, ms, printTable, ROW_COUNTS, ratio, timed, verdict } from './figures.ts';
import { largeStore, STORE_ORIGIN } from './large-store.ts';

const like = (...columns) =>
  `SELECT count(*) FROM ZSECTION WHERE ${columns.map((column) => `${column} LIKE '%zurich%'`).join(' OR ')}`;

/** In the order of a user's visits. `once`: the baseline takes too long to repeat. */
function casesFor(rows) {
  const [sorted, middle] = ['SELECT * FROM ZSECTION ORDER BY ZTITLE LIMIT 100', rows / 2];
  return [
    {
      title: 'Last page, unsorted',
      query: `offset=${rows - 100}`,
      sql: `SELECT * FROM ZSECTION LIMIT 100 OFFSET ${rows - 100}`,
      goal: 0.25,
    },
    { title: 'First page of a new unindexed sort', query: 'sort=title', sql: sorted, goal: 1.2 },
    {
      title: 'Middle of that sort, first visit',
      query: `sort=title&offset=${middle}`,
      sql: `${sorted} OFFSET ${middle}`,
      goal: 0.1,
      once: true,
    },
    {
      title: 'A further page of it',
      query: `sort=title&offset=${middle + 3000}`,
      sql: `${sorted} OFFSET ${middle + 3000}`,
      goal: 0.002,
      once: true,
    },
    {
      title: 'Search of the titles for `zurich`',
      query: 'search=zurich&searchAttr=title',
      sql: like('ZTITLE'),
      goal: 2,
    },
    { title: 'Search of titles and bodies', query: 'search=zurich', sql: like('ZTITLE', 'ZBODY'), goal: 2 },
  ];
}

async function measure(rows) {
  const path = largeStore(rows);
  const database = new DatabaseSync(`${pathToFileURL(path)}?immutable=1`, { readOnly: true });
  const cases = casesFor(rows).map((each) => ({ ...each, ours: [], plain: [] }));
  const [healths, peaks] = [[], []];
  database.prepare(like('ZTITLE')).all();
  // An app has the store open with a commit in its -wal, so `serve` takes and drops its locks for each query.
  const app = new DatabaseSync(path);
  app.exec('PRAGMA journal_mode = WAL; PRAGMA user_version = 0');

  for (let round = 0; round < (rows > 1e6 ? 3 : 7); round++) {
    // A new server each round, so that nothing about sections is cached.
    const server = await startServe(path);
    const get = async (route) => (await fetch(server.url + route)).json();
    for (let offset = 0; offset < 500; offset += 100) await get(`/api/entities/Post?offset=${offset}`);
    for (const each of cases) {
      // A slow baseline outlasts the idle connection, and opening another is no part of the reply's time.
      await get('/api/health').catch(() => get('/api/health'));
      const { time, result: page } = await timed(() => get(`/api/entities/Section?${each.query}`));
      each.ours.push(time);
      const isSearch = each.query.startsWith('search');
      assert.equal(page.total, isSearch ? rows / 10_000 : rows);
      if (each.once && round > 0) continue;
      const plain = await timed(() => database.prepare(each.sql).all());
      each.plain.push(plain.time);
      if (!isSearch)
        assert.deepEqual(
          page.rows.map(({ id }) => shortId(id)),
          plain.result.map(({ Z_PK }) => `p${Z_PK}`),
        );
    }
    for (const sort of ['body', 'index', 'title&order=desc']) {
      const slow = get(`/api/entities/Section?sort=${sort}&offset=${rows / 2}`);
      await setTimeout(10);
      healths.push((await timed(() => get('/api/health'))).time);
      await slow;
    }
    peaks.push(memoryOf(server.child.pid, { peak: true }));
    await server.stop();
  }
  app.close();
  database.close();

  const judged = (goal, isMet) => (rows === 1e6 ? [verdict(goal, isMet)] : []);
  const peak = Math.max(...peaks);
  printTable(`${count(rows)} rows (${megabytes(statSync(path).size)}, ${STORE_ORIGIN})`, [
    ['Reply of 100 rows with the total', '`serve`', 'Plain SQL', 'Ratio', ...judged('Goal', true)],
    ...cases.map(({ title, ours, plain, goal }) => {
      const share = median(ours) / median(plain);
      return [title, ms(median(ours)), ms(median(plain)), ratio(share), ...judged(`${goal}×`, share <= goal)];
    }),
    ['`/api/health` during a full sort, slowest', ms(Math.max(...healths)), '', '', ...judged('answers', true)],
    ['Peak memory of both processes', megabytes(peak), '', '', ...judged('250 MB', peak < 250e6)],
  ]);
}

for (const rows of ROW_COUNTS) await measure(rows);

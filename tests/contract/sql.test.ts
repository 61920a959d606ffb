import { expect, test } from 'vitest';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { SERVERS } from '../support/shared-servers.ts';
import { shell, shellJson } from '../support/shell.ts';

const PER_AUTHOR_AND_YEAR = `SELECT a.name, strftime('%Y', r.createdAt), count(*) FROM Review r
  JOIN Book b ON b._pk = r.book JOIN Author a ON a._pk = b.author GROUP BY 1, 2`;

test.each(SERVERS.filter(({ isAvailable }) => isAvailable))(
  'sql reads a copy from $name, and says so',
  async ({ shared }) => {
    const { url } = await shared();
    const { stdout, stderr } = await shell(['sql', url, PER_AUTHOR_AND_YEAR, '--json']);
    const { savedAt, ...answer } = JSON.parse(stdout);
    expect(answer.rows).not.toEqual([]);
    expect(answer).toEqual(await shellJson(['sql', SAMPLE_STORE, PER_AUTHOR_AND_YEAR]));
    expect(Math.abs(Date.parse(savedAt) - Date.now())).toBeLessThan(120_000);
    expect(stderr).toBe(`This is saved data only, from a copy of the app’s store as of ${savedAt}.\n`);
  },
);

import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { name, version } from '../../package.json' with { type: 'json' };
import { writeFiles } from '../support/containers.ts';
import { installedCheckout, run, USER_ENV } from './machine.ts';

test('each package holds its built extension, and the source archive what the build needs, but no output', () => {
  // Zipping builds the extensions anew, and other suites have this checkout's loaded.
  const checkout = writeFiles(installedCheckout(), { '.build/debug/Demo': '' });
  run(checkout, USER_ENV, process.execPath, 'scripts/zip.ts');
  const namesIn = (kind) =>
    Object.keys(unzipSync(readFileSync(join(checkout, `.output/${name}-${version}-${kind}.zip`)))).sort();

  for (const browser of ['chrome', 'firefox']) {
    const folder = join(checkout, `.output/${browser}-mv3`);
    const built = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    expect(namesIn(browser)).toEqual(built.map((entry) => relative(folder, join(entry.parentPath, entry.name))).sort());
  }

  const names = namesIn('sources');
  const needed = [
    'README.md',
    'package-lock.json',
    'wxt.config.ts',
    'scripts/build.ts',
    'native-agent/Sources/Demo/library.json',
  ];
  expect(names).toEqual(expect.arrayContaining(needed));
  expect(names.filter((each) => /^(node_modules|\.output|\.build)\//.test(each))).toEqual([]);
});

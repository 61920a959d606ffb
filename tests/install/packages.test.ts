import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { name, version } from '../../package.json' with { type: 'json' };
import { extensionFolder, ROOT } from '../../scripts/paths.ts';

const namesIn = (kind) =>
  Object.keys(unzipSync(readFileSync(join(ROOT, `.output/${name}-${version}-${kind}.zip`)))).sort();

test.each(['chrome', 'firefox'])('the %s package holds the built extension', (browser) => {
  const folder = extensionFolder(browser);
  const built = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  expect(namesIn(browser)).toEqual(built.map((entry) => relative(folder, join(entry.parentPath, entry.name))).sort());
});

test('the source archive holds what the build needs, and no build output', () => {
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

import { Uint8ArrayReader } from '@zip.js/zip.js/lib/zip-core-native.js';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { listZip } from '../../lib/store/inputs/zip.ts';

test('a zip at the limit of entries is listed, and one past it is refused before any is taken', async () => {
  const zip = zipSync({ a: new Uint8Array(), b: new Uint8Array(), c: new Uint8Array() });
  const taken = [];
  const list = (maxEntries) =>
    listZip(new Uint8ArrayReader(zip), 'App', { maxEntries, maxUnpackedBytes: 1, advice: 'Unpack it.' }, ({ path }) =>
      taken.push(path),
    );
  await expect(list(2)).rejects.toThrow('The zip has more than 2 entries. Unpack it.');
  expect(taken).toEqual([]);
  await list(3);
  expect(taken).toEqual(['App/a', 'App/b', 'App/c']);
});

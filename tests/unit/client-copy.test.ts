import { once } from 'node:events';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { COPY_MEDIA_TYPE } from '../../lib/protocol/copy.ts';
import { contentsOf, copyBody, mockCopier } from '../support/copies.ts';

const FILES = {
  'Bücher.sqlite': Buffer.from('one\ntwo\n'),
  'Bücher.sqlite-wal': Buffer.alloc(0),
  '.Bücher_SUPPORT/_EXTERNAL_DATA/A': Buffer.from([0, 10, 255]),
};

const copyFrom = async (send, options = {}) => createClient({ url: (await mockCopier(send)).url, ...options }).copy();

test('a copy gives the same files however the network cuts it up', async () => {
  const body = copyBody(FILES, ['One was left out.']);
  const property = fc.asyncProperty(fc.array(fc.nat(body.length)), async (cuts) => {
    const edges = [0, ...cuts.toSorted((a, b) => a - b), body.length];
    const parts = edges.slice(1).map((end, at) => body.subarray(edges[at], end));
    const fetch = async () =>
      new Response(ReadableStream.from(parts), { headers: { 'Content-Type': COPY_MEDIA_TYPE } });
    const copy = await createClient({ url: 'http://127.0.0.1', fetch }).copy();
    expect([copy.size, copy.warnings]).toEqual([11, ['One was left out.']]);
    expect(await contentsOf(copy)).toEqual(FILES);
  });
  await fc.assert(property, { seed: 16, numRuns: 100 });
});

test('a file that the reader skips does not spill into the next', async () => {
  let last: Buffer | undefined;
  for await (const { path, chunks } of await copyFrom((response) => response.end(copyBody(FILES)))) {
    if (path.endsWith('/A')) last = Buffer.concat(await Array.fromAsync(chunks));
  }
  expect(last).toEqual(Buffer.from([0, 10, 255]));
});

test.each([
  ['ends early', (response) => response.end(copyBody(FILES).subarray(0, -1)), false],
  ['stalls', (response) => response.write(copyBody(FILES).subarray(0, -1)), true],
])('a copy that %s is an error', async (_, send, timedOut) => {
  const copy = await copyFrom(send, { timeoutMs: 300 });
  await expect(contentsOf(copy)).rejects.toMatchObject({ timedOut, message: expect.stringContaining('in the middle') });
});

test.each(['../x', '/x', 'a/../../x', 'a//b', '', '.', 'a\\..\\x'])('the path %j is refused', async (path) => {
  await expect(copyFrom((response) => response.end(copyBody({ [path]: 'x' })))).rejects.toThrow('files.0.path');
});

test('cancelling a copy hangs up', async () => {
  let closing: Promise<unknown> | undefined;
  const copy = await copyFrom((response) => {
    closing = once(response, 'close');
    response.write(copyBody(FILES).subarray(0, -1));
  });
  copy.cancel();
  await expect(closing).resolves.toEqual([]);
});

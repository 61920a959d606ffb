import { expect, test } from 'vitest';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { storeWithHistory } from '../support/datasets.ts';
import { clientForStore } from '../support/store-client.ts';

test('history is paged newest first, with each kind of change and who made it', async () => {
  const client = clientForStore(storeWithHistory());
  const id = (key) => expect.stringMatching(new RegExp(`/Item/p${key}$`));
  expect((await client.history({ limit: 2 })).transactions).toEqual([
    {
      id: 30,
      timestamp: '2001-01-01T00:00:30.500Z',
      author: 'importer',
      bundleId: null,
      contextName: 'inline name',
      total: 3,
      changes: [
        { kind: 'update', entity: 'Item', id: id(1) },
        { kind: 'delete', entity: 'Item', id: id(900) },
        { kind: 'delete', entity: 'Entity9', id: expect.stringContaining('/Entity9/p1') },
      ],
    },
    expect.objectContaining({ id: 29, total: 0 }),
  ]);
  expect((await client.history({ before: 3 })).transactions.map(({ id }) => id)).toEqual([2, 1]);
});

test('a long transaction is cut, and counted whole', async () => {
  const [first] = (await clientForStore(storeWithHistory()).history({ before: 2 })).transactions;
  expect([first.total, first.changes.length, first.counts]).toEqual([600, 500, { Item: { insert: 600 } }]);
});

test('a store without history does not offer it', async () => {
  const client = clientForStore(SAMPLE_STORE);
  expect((await client.health()).capabilities).not.toContain('history');
  expect(await client.history()).toEqual({ transactions: [] });
});

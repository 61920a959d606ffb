import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { describeInBrowsers, describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { hashedStore, scratchModel, sourceFiles } from '../support/model-files.ts';
import { scratchStore } from '../support/servers.ts';
import { entity } from '../support/store-client.ts';
import { cells, openEntity } from './steps.ts';

const NOTES = {
  entities: [entity('Note', { isDone: 'Bool' })],
  objects: [{ key: 'a', entity: 'Note', attrs: { isDone: true } }],
};

describeLogic('a zipped model', (launch) => {
  test('that is dropped with a store gives it its true names and types', async () => {
    const panel = await (await launch()).openPanel();
    const model = writeScratchFile('Model.zip', zipSync(sourceFiles({ One: NOTES })));
    await panel.drop([await hashedStore(NOTES, { hasCache: false }), model]);
    await openEntity(panel, 'Note');
    expect([await panel.texts(cells('isDone')), await panel.texts('.notice')]).toEqual([['true'], []]);
  });
});

describeInChromium('two things of one name', (launch) => {
  test('are kept apart, since the browser numbers them', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([scratchModel({ One: NOTES }), scratchModel({ Two: NOTES })]);
    await panel.waitFor('main', 'Model.xcdatamodeld: One');
    await panel.waitFor('main', 'Model (1).xcdatamodeld: Two');
  });
});

describeInBrowsers(
  'two things of one name',
  (launch) => {
    test('are refused in one drop', async () => {
      const panel = await (await launch()).openPanel();
      await panel.drop([scratchStore(NOTES), scratchStore(NOTES)]);
      await panel.waitFor('.opening .notice', 'Two of these are called Test.sqlite');
    });
  },
  ['firefox'],
);

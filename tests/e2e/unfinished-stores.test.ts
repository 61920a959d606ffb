import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { storeWithWal, writeFiles, writeScratchFile } from '../support/containers.ts';
import { storeWithItems } from '../support/datasets.ts';
import { filesDuring, named } from '../support/left-stores.ts';
import { scratchFolder } from '../support/servers.ts';
import { cells, openEntity } from './steps.ts';

function looseFiles(files) {
  const folder = writeFiles(scratchFolder(), files);
  return Object.keys(files).map((name) => join(folder, name));
}

describeLogic.repeatedInFirefox('a dropped store', (launch) => {
  test.each([
    ['as files', looseFiles],
    ['as a zip', (files) => [writeScratchFile('App.zip', zipSync(files))]],
  ])('with a hot journal, %s, shows its committed state', async (_, pack) => {
    const files = filesDuring(storeWithItems(5000), "UPDATE ZITEM SET ZTITLE = 'uncommitted ' || hex(zeroblob(40))");
    const panel = await (await launch()).openPanel();
    await panel.drop(pack(named('App.sqlite', files)));
    await openEntity(panel, 'Item');
    await expect.poll(async () => (await panel.texts(cells('title'))).slice(0, 2)).toEqual(['Item 1', 'Item 2']);
    expect(await panel.texts('.notice')).toEqual([]);
  });

  test('whose -wal is cut short gets a warning', async () => {
    const { '': file, '-wal': wal } = storeWithWal();
    const panel = await (await launch()).openPanel();
    await panel.drop(looseFiles(named('App.sqlite', { '': file, '-wal': wal.subarray(0, -100) })));
    await panel.waitFor('.notice.warning', 'App.sqlite-wal is cut short');
  });
});

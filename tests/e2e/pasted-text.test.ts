import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { DAMAGED_STORE } from '../../scripts/paths.ts';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { CARDS } from '../support/datasets.ts';
import { scratchStore } from '../support/servers.ts';
import { panelOnStore } from './on-store.ts';
import { cells, labelled, openEntity } from './steps.ts';

const FILTER = '.query-bar [role="combobox"]';

describeLogic('text from the debugger and the grid', (launch) => {
  test('a printed predicate filters, one with a mistake is an error, and a log line opens its record', async () => {
    const { panel, server } = await panelOnStore(launch);
    const [{ id }] = (await server.client.records('Author', { search: 'Stanis' })).rows;
    await openEntity(panel, 'Book');
    await panel.enter(FILTER, `author == 0x8f00 <${id}> AND title BEGINSWITH "Sol"`);
    await expect.poll(() => panel.texts(cells('title'))).toEqual(['Solaris']);

    await panel.enter(FILTER, `auhtor == 0x8f00 <${id}>`);
    await panel.waitFor('.notice', 'Book has no property auhtor');
    expect(await panel.texts('.detail h2')).toEqual([]);

    await panel.enter(FILTER, `Could not fulfil a fault for '0x8f00 <${id}>'`);
    await panel.waitFor('.detail h2', 'Author p2');
  });

  test('an enum is filtered as it is shown', async () => {
    const { panel } = await panelOnStore(launch, scratchStore(CARDS));
    await panel.enter(FILTER, 'rating == .hard');
    await expect.poll(() => panel.texts(cells('rating'))).toEqual(['.hard', '.hard']);
  });

  test('Book 4 finds an Audiobook, and a target that is gone says so in the grid and the record', async () => {
    const { panel } = await panelOnStore(launch, writeScratchFile('Test.sqlite', readFileSync(DAMAGED_STORE)));
    await panel.click('.workspace h1');
    await panel.press('e');
    await panel.fill(labelled('Find anything'), 'Book 4\n');
    await panel.waitFor('.detail', 'The Lathe of Heaven');

    await openEntity(panel, 'Book');
    await panel.enter(FILTER, 'translator != nil AND translator.name == nil');
    await expect.poll(() => panel.texts(cells('translator'))).toEqual(Array(3).fill('Translator p10, gone'));
    await panel.click(cells('title'));
    await panel.waitFor('.detail [data-relationship="translator"] .gone', 'Translator p10, gone');
  });
});

describeInChromium('text from the debugger and the grid', (launch) => {
  test('a field that is entered straight after choosing an entity keeps the focus', async () => {
    const { panel } = await panelOnStore(launch);
    const focused = await panel.evaluate(async (filter) => {
      document.querySelector('[data-entity="Book"]').click();
      document.querySelector(filter).focus();
      for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
      return document.activeElement.id;
    }, FILTER);
    expect(focused).toBe('filter');
  });
});

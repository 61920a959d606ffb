import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { panelOnStore } from './on-store.ts';
import { cells, labelled, openEntity } from './steps.ts';

describeLogic.repeatedInFirefox('an expression in the filter bar', (launch) => {
  test('chooses rows, and a pattern that cannot run is marked', async () => {
    const { panel } = await panelOnStore(launch);
    await openEntity(panel, 'Book');
    await panel.enter(labelled('Filter'), 'reviews.@avg.stars >= 4 AND copies < reviews.@count');
    expect(await panel.texts(cells('title'))).toEqual(['Frankenstein']);
    await panel.enter(labelled('Filter'), 'title MATCHES "(?!The).*"');
    await panel.waitFor('.notice', 'looking ahead');
    expect(await panel.text('.filter-fault mark')).toBe('"(?!The).*"');
  });
});

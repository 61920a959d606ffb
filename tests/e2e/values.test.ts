import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { panelOnStore } from './on-store.ts';
import { cellAt, cells, detailValue, openEntity, openRecord } from './steps.ts';

describeLogic('cells', (launch) => {
  test('show exact values, tell nil from text, and keep markup as text', async () => {
    const { panel } = await panelOnStore(launch);
    await openEntity(panel, 'Specimen');
    const column = async (name, count = 3) => (await panel.texts(cells(name))).slice(0, count);
    expect(await column('int64')).toEqual(['9007199254740993', '-9223372036854775808', '9223372036854775807']);
    expect(await column('double')).toEqual(['0.1', '-Infinity', 'Infinity']);
    expect(await column('decimal', 5)).toEqual(['10.11', '-0.000001', '123456789012.345', 'nil', 'NaN']);
    expect(await column('float', 1)).toEqual(['1.33']);
    expect(await column('string', 6)).toEqual([
      'Zürich',
      'empty string',
      'nil',
      'nil',
      'Zu\u0308rich',
      '<img src=x onerror=alert(1)>',
    ]);
    expect(await panel.texts(`${cells('string')} .absent`)).toEqual(['empty string', 'nil']);
    expect(await panel.texts('img')).toEqual([]);

    await openRecord(panel, 'Specimen', 'typical');
    expect(await panel.text('.detail [data-attribute="int64"]')).toBe('int64 Int64?9007199254740993');
    expect(await panel.text('[data-attribute="composite"] [data-attribute="point"] [data-attribute="y"]')).toBe(
      'y Double?-2',
    );
    expect(await panel.text(detailValue('scratch'))).toBe('not stored');
  });

  test('show dates in UTC or local time, always with the zone', async () => {
    const { panel } = await panelOnStore(launch);
    await openEntity(panel, 'Specimen');
    const named = ['0000-12-30 00:00:00.000 UTC (distantPast)', '4001-01-01 00:00:00.000 UTC (distantFuture)'];
    const dates = async () => (await panel.texts(cells('date'))).slice(0, 3);
    expect(await dates()).toEqual(['2025-11-02 06:30:00.123 UTC', ...named]);
    await panel.click('.zone', 'UTC');
    await expect.poll(dates).toEqual(['2025-11-02 01:30:00.123 -05:00', ...named]);
    expect(await panel.text('.zone')).toBe('Local');
    await openEntity(panel, 'Author');
    expect(await panel.text(cellAt(6, 'bornAt'))).toBe('1797-08-29 19:03:58.000 -04:56:02');
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parseJson } from '../../lib/protocol/json.ts';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { scratchFolder, swiftPrefix } from '../support/servers.ts';
import { control, field, panelOnWritableApp, pressSave, save, startEditing, UNDO } from './editing-steps.ts';
import { cellAt, labelled, openEntity } from './steps.ts';

describeLogic('editing values', (launch) => {
  test.skipIf(!swiftPrefix)(
    'faults appear at the field, and only the touched attributes are sent, exactly',
    async () => {
      const { panel, writes, rowOf } = await panelOnWritableApp(launch);
      const { id, attrs: before } = await rowOf('Specimen', 'typical');
      await startEditing(panel, 'Specimen', 'typical');
      expect(
        await panel.evaluate(() =>
          [...document.querySelectorAll('.field:has(.tag)')].map(({ dataset }) => dataset.field),
        ),
      ).toEqual(['reference', 'scratch', 'transformable', 'untyped']);
      const typed = { int16: '40000', int32: '1.5', int64: '99999999999999999999', double: '1,000' };
      for (const [name, text] of Object.entries(typed)) await panel.fill(control(name), text);
      await pressSave(panel);
      for (const name of Object.keys(typed)) await panel.waitFor(`${field(name)} .notice`);
      expect([writes, await panel.read(control('int64'), 'value')]).toEqual([[], typed.int64]);

      await panel.click(`${field('double')} .choices button`, '1000');
      await panel.fill(control('int16'), '12');
      await panel.click(labelled('int32 is nil'));
      await panel.fill(control('int64'), '-9223372036854775807');
      await panel.choose(control('bool'), 'false');
      await save(panel);
      const attrs = { bool: false, double: 1000, int32: null, int64: -9223372036854775807n };
      expect(writes.flatMap((sent) => parseJson(sent).rows)).toEqual([
        { update: id, attrs, expect: { bool: true, double: 0.1, int32: 70000, int64: 9007199254740993n } },
      ]);
      expect((await rowOf('Specimen', 'typical')).attrs).toEqual({ ...before, ...attrs });
      await panel.waitFor(cellAt(1, 'int64'), '-9223372036854775807');
    },
  );

  test.skipIf(!swiftPrefix)('a file replaces a blob, and undo brings the old bytes back', async () => {
    const { panel, app, rowOf } = await panelOnWritableApp(launch);
    const { id } = await rowOf('Specimen', 'typical');
    const [small, large] = ['small', 'large'].map((name) => join(scratchFolder(), name));
    writeFileSync(small, 'hello');
    writeFileSync(large, Buffer.alloc(10 * 2 ** 20 + 1));
    await startEditing(panel, 'Specimen', 'typical');
    await panel.upload(control('binary'), large);
    await pressSave(panel);
    await panel.waitFor(`${field('binary')} .notice`, '10 MiB');
    await panel.upload(control('binary'), small);
    await save(panel);
    expect(Buffer.from(await app.client.value(id, 'binary')).toString()).toBe('hello');
    await panel.click(UNDO);
    await panel.waitFor(cellAt(1, 'binary'), '4 bytes');
    expect([...(await app.client.value(id, 'binary'))]).toEqual([0, 1, 2, 255]);
  });

  test.skipIf(!swiftPrefix)(
    'dates open and save in New York with no hour moved, and undo restores a fraction of a millisecond',
    async () => {
      const { panel, app, writes, rowOf } = await panelOnWritableApp(launch);
      await app.client.update((await rowOf('Specimen', 'typical')).id, {
        attrs: { date: '2025-11-02T06:30:00.1234Z' },
      });
      await panel.click('.zone');
      await startEditing(panel, 'Specimen', 'lowest');
      await panel.fill(control('date'), '4001-01-01 00:00:00.000 UTC (distantFuture)');
      await save(panel);
      expect((await rowOf('Specimen', 'lowest')).attrs.date).toBe('4001-01-01T00:00:00.000Z');

      await startEditing(panel, 'Specimen', 'typical');
      expect(await panel.read(control('date'), 'value')).toBe('2025-11-02 01:30:00.123 -05:00');
      expect(await panel.text(field('date'))).toContain('America/New_York');
      await panel.enter(control('date'), '2025-11-02 01:45');
      await panel.click(`${field('date')} .choices button`, '-05:00');
      await save(panel);
      expect((await rowOf('Specimen', 'typical')).attrs.date).toBe('2025-11-02T06:45:00.000Z');
      await panel.click(UNDO);
      await panel.waitFor(cellAt(1, 'date'), '01:30:00.123 -05:00');
      expect(writes.at(-1)).toContain('06:30:00.1234');
    },
  );
});

describeInChromium('editing values', (launch) => {
  test.skipIf(!swiftPrefix)(
    'a cell is edited in place, with the model’s reason shown and line endings kept',
    async () => {
      const { panel, rowOf } = await panelOnWritableApp(launch);
      await panel.click(cellAt(2, 'copies'), '', { count: 2 });
      await panel.fill(`.cell-editor ${control('copies')}`, '-1\n');
      await panel.waitFor('.cell-editor .notice', 'at least 0');
      await panel.fill(control('copies'), '44\n');
      await panel.waitFor(cellAt(2, 'copies'), '44');

      await openEntity(panel, 'Specimen');
      await panel.click(cellAt(9, 'string'));
      await panel.press('F2');
      await panel.waitFor('.cell-editor textarea:focus');
      await panel.press('ArrowRight');
      await panel.type(control('string'), '!\n');
      await panel.waitFor(cellAt(9, 'string'), 'third!');
      await panel.waitFor('body:not(:has(.cell-editor))');
      expect((await rowOf('Specimen', 'lines')).attrs.string).toBe('first\r\nsecond 📚 third!');
    },
  );

  test.skipIf(!swiftPrefix)('a composite’s cell has a field for each element, and a switch for the whole', async () => {
    const { panel, rowOf } = await panelOnWritableApp(launch);
    const composite = async () => (await rowOf('Specimen', 'typical')).attrs.composite;
    await openEntity(panel, 'Specimen');
    await panel.click(cellAt(1, 'composite'));
    await panel.press('F2');
    await panel.fill(`.cell-editor ${control('composite.point.x')}`, '7\n');
    await panel.waitFor(cellAt(1, 'composite'), 'x: 7');
    await panel.waitFor('body:not(:has(.cell-editor)) .grid:focus');
    await panel.press('F2');
    await panel.click('.cell-editor [aria-label="composite is nil"]');
    await panel.click('.cell-editor button', 'Save');
    await expect.poll(composite).toBeNull();
    await panel.waitFor('body:not(:has(.cell-editor))');
    await panel.click(UNDO);
    await expect.poll(composite).toMatchObject({ value: { label: 'origin', point: { value: { x: 7, y: -2 } } } });
  });
});

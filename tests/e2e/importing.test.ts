import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { swiftPrefix } from '../support/servers.ts';
import { sampleDemo } from '../support/shared-servers.ts';
import { shell } from '../support/shell.ts';
import { throughSpreadsheet } from '../support/spreadsheet.ts';
import { panelOnWritableApp } from './editing-steps.ts';
import { chooseFromMenu, downloaded, labelled, openEntity } from './steps.ts';

const CONFIRM = 'dialog .primary:enabled';
const CHANGED_CELLS = 'dialog .preview:not(.mapping) td';

/** Every record with its values and links, by id. */
async function contentsOf(client) {
  const contents = {};
  for (const { name, relationships } of await client.entities()) {
    const { rows } = await client.records(name, { limit: 500, links: relationships.map((each) => each.name) });
    for (const { id, attrs, links } of rows) contents[id] = { attrs, links };
  }
  return contents;
}

describeLogic.repeatedInFirefox('an export that is imported again', (launch) => {
  test.skipIf(!swiftPrefix).each([
    ['Specimen', 'typical', 'int16', 77],
    ['Book', 'Solaris', 'copies', 77],
  ])(
    'changes one cell of %s, when a spreadsheet has saved it with that one changed',
    async (entity, label, name, value) => {
      const { browser, panel, app } = await panelOnWritableApp(launch);
      await app.client.batch({ rows: [{ create: 'Specimen', attrs: { double: 0.1 + 0.2, string: '' } }] });
      const before = await contentsOf(app.client);
      const { id, attrs } = (await app.client.records(entity)).rows.find(({ summary }) => summary === label);
      await openEntity(panel, entity);
      await chooseFromMenu(panel, 'Export', 'All as CSV for Excel');
      const saved = throughSpreadsheet(String(await downloaded(browser, `${entity}.csv`)), ([titles, ...rows]) => {
        rows.find((cells) => cells.includes(label))[titles.indexOf(name)] = String(value);
      });

      await panel.drop([writeScratchFile('saved.csv', saved)]);
      await panel.waitFor('.batch-status', '0 new, 1 updated');
      expect((await panel.texts(CHANGED_CELLS)).slice(1)).toEqual([name, String(attrs[name]), String(value)]);
      await panel.click(CONFIRM, 'Import 1 record');
      await panel.waitFor('.toast', 'Imported');
      before[id].attrs[name] = value;
      expect(await contentsOf(app.client)).toEqual(before);
    },
  );

  test.skipIf(!swiftPrefix)('makes copies on request, and takes no ids on trust', async () => {
    const [{ panel, app }, other] = await Promise.all([panelOnWritableApp(launch), sampleDemo()]);
    const drop = (content) => panel.drop([writeScratchFile('a.csv', content)]);
    const exportOf = async ({ url }, entity) => (await shell(['query', url, entity, '--all', '--csv'])).stdout;
    const covers = async () => (await app.client.records('Cover', { links: ['book'] })).rows;
    const before = await covers();
    await openEntity(panel, 'Book');
    await drop(await exportOf(app, 'Book'));
    await panel.waitFor('.batch-status', '20 unchanged');
    await panel.choose(labelled('Key'), '');
    await panel.waitFor('dialog', 'cover: Left out of 3 new records');
    await panel.click(CONFIRM, 'Import 20 records');
    await panel.waitFor('[data-entity="Book"] .count', '40');
    expect(await covers()).toEqual(before);

    await drop(`title,author,cover\nNew,Max Frisch,${before[0].id}`);
    await panel.click('.question label', 'loses Cover');
    await panel.waitFor(CHANGED_CELLS, before[0].links.book.summary);
    await panel.click('dialog button', 'Cancel');

    await openEntity(panel, 'Tag');
    await drop(await exportOf(other, 'Tag'));
    await panel.waitFor('dialog', 'every record is new');
    await panel.evaluate((css) => {
      Object.assign(document.querySelector(css), { value: '@id' }).dispatchEvent(
        new Event('change', { bubbles: true }),
      );
    }, labelled('Key'));
    await panel.waitFor('dialog', 'from another store');
    await panel.click('dialog button', 'Cancel');

    await drop('Key,name\np1,renamed');
    await panel.waitFor('.batch-status', '1 new');
    await panel.click('dialog label', 'The ids are from this store');
    await panel.waitFor('.batch-status', '1 updated');
  });
});

import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { deployedText } from '../support/cloud-schema.ts';
import { writeScratchFile } from '../support/containers.ts';
import { hashedStore, sourceFiles } from '../support/model-files.ts';
import { swiftPrefix } from '../support/servers.ts';
import { entity } from '../support/store-client.ts';
import { panelOnApp } from './on-app.ts';
import { cellAt, cells, downloaded, header, labelled, showView } from './steps.ts';

const HEADLINE = '.health .headline';
const showSection = (panel, title) => panel.click('.health .result-bar button', title);
const schemaFile = (name, text) => writeScratchFile(name, Buffer.from(text));

describeLogic.repeatedInFirefox('Health', (launch) => {
  test('shows the faults of the damaged sample, their records, its bytes and its iCloud state', async () => {
    const browser = await launch();
    const panel = await browser.openPanel();
    await panel.click('.open-files button', 'Try a damaged store');
    await panel.waitFor(HEADLINE, 'errors');
    await panel.click('[data-rule="missing-required"] .rows-link', 'Show 2 records');
    await expect.poll(() => panel.texts(cells('copies'))).toEqual(['nil', 'nil']);

    await showView(panel, 'Health');
    await panel.click(labelled('Export the report as JSON'));
    const { size, findings } = JSON.parse(await downloaded(browser, 'check.json'));
    expect(findings.map(({ rule }) => rule)).toContain('dangling');
    expect(size.parts.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(size.total);
    await showSection(panel, 'Size');
    await panel.waitFor('.size-tables td', 'Review');

    await showSection(panel, 'iCloud');
    await panel.waitFor('[data-event="export"]', 'storage is full');
    await panel.click('.figures .rows-link');
    // The rows of the earlier query stay until these arrive.
    await expect.poll(() => panel.texts(cells('$key'))).toEqual(['p1', 'p5', 'p12']);
    await panel.click(cellAt(1, '$key'));
    await panel.waitFor('.cloud-line', 'waiting to be exported');
  });

  test('tries a dropped model on the open store, and then browses with it', async () => {
    const first = { entities: [entity('Note', { noteText: 'String' })] };
    const second = { entities: [entity('Note', { text: 'String' })] };
    const objects = [{ key: 'a', entity: 'Note', attrs: { noteText: 'kept' } }];
    const panel = await (await launch()).openPanel();
    await panel.drop([await hashedStore({ ...first, objects }, { hasCache: false })]);
    await showView(panel, 'Health');
    await panel.waitFor('.skipped', 'needs the model');

    // Zipped, since Firefox's driver cannot drop a folder.
    const model = zipSync(sourceFiles({ One: first, Two: second }, 'Two'));
    await panel.drop([writeScratchFile('Model.xcdatamodeld.zip', model)]);
    await panel.waitFor(HEADLINE, 'stored values are lost');
    expect(await panel.text('.versions span:first-child')).toBe('The store is One.');
    expect(await panel.text('.migration-change .caution')).toContain('rename to text');
    await panel.click('.migration-change .rows-link', 'Show 1 record');
    await panel.waitFor('.grid-body', 'kept');

    await showView(panel, 'Health');
    await panel.click('.health button', 'Browse with this model');
    await panel.waitFor(header('noteText'));
  });

  test('compares a store that is not mirrored yet with a CloudKit schema, dropped or chosen', async () => {
    const entities = [entity('Note', { text: 'String', stars: 'Int16' })];
    const panel = await (await launch()).openPanel();
    await panel.drop([await hashedStore({ entities, objects: [] })]);
    await panel.waitFor(header('stars'));
    const text = deployedText({ Note: { text: 'STRING' } });
    await panel.drop([schemaFile('cut.ckdb', text.slice(0, 100))]);
    await panel.waitFor('.health .footnote', 'not mirrored');
    await panel.waitFor('.health .notice', 'Cannot read cut.ckdb as a CloudKit schema. On line 5');

    await panel.drop([schemaFile('production.txt', text)]);
    await panel.waitFor('[data-rule="undeployed"]', 'Note.stars is not deployed');
    expect(await panel.texts('.health .notice')).toEqual([]);
    const whole = deployedText({ Note: { text: 'STRING', stars: 'INT64' } });
    await panel.upload('.schema-bar input', schemaFile('development.ckdb', whole));
    await panel.waitFor('.deployment', 'Every entity and field');
    expect(await panel.text('.schema-bar strong')).toBe('development.ckdb');
    await panel.click('.schema-bar button', 'Stop comparing');
    await expect.poll(() => panel.texts('.deployment')).toEqual([]);
  });
});

describeLogic('Health', (launch) => {
  test.skipIf(!swiftPrefix)('checks a running app through a copy, and says when that is out of date', async () => {
    const { app, panel } = await panelOnApp(launch);
    await showView(panel, 'Health');
    await panel.click('.invitation button', 'Check now');
    await panel.waitFor('.passed', 'Damage to the file');
    await app.act('insert', { entity: 'Tag', attrs: { name: 'new' } });
    await app.act('save');
    await panel.click('.result-bar button', 'Changed since');
    await panel.waitFor('.result-bar button', 'Check again');

    await panel.drop([schemaFile('production.ckdb', deployedText({ Tag: {} }))]);
    await panel.waitFor('[data-rule="undeployed"]', 'Tag.name is not deployed');
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { CHAT_PROTO, chatStore, DATA_UUID, uuidBytes } from '../support/blobs.ts';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { forThisTest, scratchFolder, startDemo, swiftPrefix } from '../support/servers.ts';
import { panelOnStore } from './on-store.ts';
import { cellAt, cells, connectedPanel, labelled, storedBy } from './steps.ts';

const FINDER = labelled('Find anything');
const RESULT = '.finder [role="option"]';

describeInChromium.repeatedInFirefox('blobs', (launch) => {
  test('read as UUIDs and as protobuf, by a .proto that is remembered', async () => {
    const { panel, browser, server } = await panelOnStore(launch, chatStore());
    await panel.waitFor(cellAt(2, 'data'), DATA_UUID);
    await panel.click(cellAt(1, '$key'));
    await panel.click(labelled('View data'));
    await panel.waitFor('.viewer .tree', '1: 9007199254740993');

    const path = join(scratchFolder(), 'chat.proto');
    writeFileSync(path, 'message {');
    await panel.upload('.proto-bar input', path);
    await panel.waitFor('.viewer .notice', 'chat.proto cannot be read');
    writeFileSync(path, CHAT_PROTO);
    await panel.upload('.proto-bar input', path);
    await panel.waitFor('.viewer .tree', 'state: SENT (2)');
    await panel.choose(labelled('Message type'), 'chat.Sender');
    await panel.waitFor('.viewer .notice', 'do not fit chat.Sender');
    // A setting takes a moment to be stored, and a reload would cut that short.
    await expect.poll(() => storedBy(panel)).toContain('chat.Sender');
    await panel.choose(labelled('Message type'), 'chat.Envelope');
    await expect.poll(() => storedBy(panel)).toContain('chat.Envelope');

    await panel.reload();
    const reopened = await connectedPanel(browser, server.url);
    await reopened.click(cellAt(1, '$key'));
    await reopened.click(labelled('View data'));
    await reopened.waitFor('.viewer .tree', 'serial: 9007199254740993');
    await reopened.click(labelled('Forget the .proto'));
    await reopened.waitFor('.viewer .tree', '2: "See you in Zürich"');
    await reopened.click(cellAt(2, '$key'));
    await reopened.waitFor('.viewer-body', DATA_UUID);
  });
});

describeLogic.repeatedInFirefox('blobs', (launch) => {
  test('of a dropped file are searched on request, by the finder and in the grid', async () => {
    const panel = await (await launch()).openPanel();
    await panel.waitFor('main');
    await panel.drop([chatStore()]);
    await panel.click('.workspace h1');
    await panel.press('Control', 'k');
    await panel.fill(FINDER, 'zurich');
    await panel.waitFor('.finder-status', 'No record contains this');
    await panel.click('.finder .checkbox input');
    await panel.waitFor(RESULT, 'data › city: Zürich');
    await panel.waitFor('.finder .notice', '1 blob of Note could not be searched');
    await panel.click(RESULT, 'Show all in the grid');
    await expect.poll(() => panel.texts(cells('title'))).toEqual(['packed', 'json']);
    await panel.waitFor('.records .notice', '1 blob could not be searched');
    await panel.choose(labelled('Attribute to search'), '');
    await panel.waitFor('.records .placeholder', '“Text and blobs”');
  });

  test.skipIf(!swiftPrefix)('of a running app are found by their UUID, in a copy', async () => {
    const [server, browser] = await Promise.all([forThisTest(startDemo(['--write'])), launch()]);
    const [{ id }] = (await server.client.records('Specimen', { search: 'typical' })).rows;
    await server.client.update(id, { attrs: { binary: uuidBytes().toString('base64') } });
    const panel = await connectedPanel(browser, server.url);
    await panel.click('.workspace h1');
    await panel.press('Control', 'k');
    await panel.fill(FINDER, DATA_UUID.toLowerCase());
    await panel.waitFor('.finder .saved-only', 'saved data only');
    await panel.click(RESULT, `binary: ${DATA_UUID}`);
    await panel.waitFor('.detail [data-attribute="binary"]', DATA_UUID);
  });
});

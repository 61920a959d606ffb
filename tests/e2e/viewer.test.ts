import { expect } from 'vitest';
import { Archiver } from '../../scripts/sample/archiver.ts';
import { writePlist } from '../../scripts/sample/write-plist.ts';
import { describeInBrowsers, describeInChromium, test } from '../support/browsers/each-browser.ts';
import { mockServer } from '../support/mock-server.ts';
import { scratchStore } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { alterStore, entity } from '../support/store-client.ts';
import { panelOnStore } from './on-store.ts';
import { ADDRESS, cellAt, detailValue, downloaded, labelled, openRecord } from './steps.ts';

function storeWithFiles(files) {
  const objects = Object.entries(files).map(([name, bytes]) => ({
    key: name,
    entity: 'File',
    attrs: { name, data: Buffer.from(bytes).toString('base64') },
  }));
  return scratchStore({ entities: [entity('File', { name: 'String', data: 'Binary' })], objects });
}

/** A 3 by 2 picture, encoded by the browser itself. */
async function picture(panel, type) {
  const draw = (as) => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 3, height: 2 });
    canvas.getContext('2d').fillRect(0, 0, 2, 2);
    return canvas.toDataURL(as).split(',')[1];
  };
  return Buffer.from(await panel.evaluate(draw, type), 'base64');
}

function keyedArchive() {
  const archiver = new Archiver();
  const settings = () =>
    archiver.object('Settings', () => ({ theme: archiver.text('dark'), owner: settings() }), archiver);
  return archiver.finish(settings());
}

describeInBrowsers('the content viewer', (launch) => {
  test('recognises each kind of content, runs none of it, and downloads the exact bytes', async () => {
    const [browser, trap] = await Promise.all([launch(), mockServer((_, response) => response.end())]);
    const panel = await browser.openPanel();
    const gif = Buffer.from(
      '474946383961 0100 0100 800000 000000 ffffff 2c 0000 0000 0100 0100 00 02 02 4401 00 3b'.replaceAll(' ', ''),
      'hex',
    );
    const kinds = {
      png: [await picture(panel, 'image/png'), 'PNG image', '3 × 2 pixels'],
      jpeg: [await picture(panel, 'image/jpeg'), 'JPEG image', '3 × 2 pixels'],
      webp: [await picture(panel, 'image/webp'), 'WebP image', '3 × 2 pixels'],
      gif: [gif, 'GIF image', '1 × 1 pixels'],
      json: ['{"id":9007199254740993,"price":1.10}', 'JSON', 'id: 9007199254740993price: 1.10'],
      xmlPlist: [
        `<?xml version="1.0"?><!DOCTYPE plist SYSTEM "${trap.url}/dtd"><plist><dict><key>on</key><true/></dict></plist>`,
        'XML property list',
        'on: true',
      ],
      binaryPlist: [writePlist({ sizes: [4] }), 'Binary property list', 'sizes: Array (1)0: 4'],
      archive: [keyedArchive(), 'Keyed archive', 'owner: ↩ the Settings that contains thistheme: "dark"'],
      svg: [
        `<svg xmlns="http://www.w3.org/2000/svg" onload="fetch('${trap.url}')"><image href="${trap.url}"/></svg>`,
        'Text',
        '<svg xmlns',
      ],
      html: [`<img src="${trap.url}"><script>fetch('${trap.url}')</script>`, 'Text', '<script>'],
      other: [Buffer.of(0, 255, 65), 'Data', '00000000  00 ff 41'],
    };
    const server = await borrowServe(
      storeWithFiles(Object.fromEntries(Object.entries(kinds).map(([name, [bytes]]) => [name, bytes]))),
    );
    await panel.enter(ADDRESS, server.url);
    await openRecord(panel, 'File', 'png');
    await panel.click(labelled('View data'));
    for (const [at, [name, [, kind, shown]]] of Object.entries(kinds).entries()) {
      await panel.click(cellAt(at + 1, 'name'));
      await panel.waitFor(detailValue('name'), name);
      await panel.waitFor('.viewer .kind', `${kind} ·`);
      await panel.waitFor('.viewer-body', shown);
    }
    await panel.click(`.viewer ${labelled('Download')}`);
    expect([...(await downloaded(browser, 'File-p11-data.bin'))]).toEqual([0, 255, 65]);
    expect(trap.requests).toEqual([]);
  });
});

describeInChromium('large values', (launch) => {
  test('a 50 MB blob and a 5 MB string stay out of the grid, and load on demand', async () => {
    const path = alterStore(
      storeWithFiles({ big: '' }),
      "UPDATE ZFILE SET ZDATA = zeroblob(50000000), ZNAME = hex(zeroblob(2499999)) || '!!'",
    );
    const { panel } = await panelOnStore(launch, path);
    expect(await panel.texts('.grid-body .cell')).toEqual(['p1', `${'0'.repeat(200)}…`, '50,000,000 bytes']);
    await panel.click(cellAt(1, '$key'));
    await panel.click(labelled('View name'));
    await panel.fill(labelled('Page of the content'), '100\n');
    await panel.waitFor('.viewer-body pre', '00!!');
    await panel.click(labelled('View data'));
    await panel.click('.detail .link', 'This value is large');
    await panel.waitFor('.viewer .kind', 'Data · 50,000,000 bytes');
    expect(await panel.text('.viewer-body pre')).toMatch(/^00000000 {2}00 00/);
  });
});

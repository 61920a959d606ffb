import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { decodeModelCache } from '../../lib/store/model/model-cache.ts';
import { hashModel } from '../../lib/store/model/version-hashes.ts';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { archiveModel } from '../../scripts/sample/model-archive.ts';
import { describeInChromium, describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { missingModelError } from '../support/errors.ts';
import { hashedStore, momOf, scratchModel, sourceFiles } from '../support/model-files.ts';
import { scratchFolder } from '../support/servers.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { startOpen } from '../support/simulators.ts';
import { entity } from '../support/store-client.ts';
import { labelled, SETTLED_GRID } from './steps.ts';

const ONE = { entities: [entity('Note', { text: 'String', stars: 'Int64' }), entity('Draft', { text: 'String' })] };
const TWO = { entities: [entity('Note', { text: 'String', madeAt: 'Date' }), entity('Tag', { name: 'String' })] };
const RETYPED = { entities: [entity('Note', { text: 'Date', madeAt: 'Date' }), entity('Tag', { name: 'String' })] };

const hashesOf = (dataset) => hashModel(decodeModelCache(archiveModel(dataset)));
const zipped = (name, files) => writeScratchFile(name, zipSync(files));
const expectTitles = (panel, titles) =>
  expect.poll(async () => (await panel.texts('.diagram .title')).sort()).toEqual(titles.toSorted());

describeLogic.repeatedInFirefox('a model with no store', (launch) => {
  test('opens on its current version, is compared with another version or model, and gives way to a store', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([zipped('Archive.zip', sourceFiles({ One: ONE, Two: TWO }, 'Two'))]);
    await expectTitles(panel, ['Note', 'Tag']);
    await panel.click('.diagram [data-name="Note"]');
    await panel.waitFor('.definition [data-property="madeAt"]', 'Date');

    await panel.choose(labelled('Changes since'), 'One');
    await expectTitles(panel, ['~ Note', '+ Tag', '− Draft']);
    expect(await panel.text('.model-changes .headline')).toContain('a store that has records could lose values');
    expect(await panel.text('.model-changes li')).toContain('Note.stars was removed.');
    expect(await panel.texts('.definition dt:has(.tag)')).toEqual(['madeAt added', 'stars removed']);
    await panel.click('.model-changes button', 'Draft');
    await panel.waitFor('.definition .bar', 'Draftremoved');
    await panel.click(labelled('Swap the two'));
    await expectTitles(panel, ['~ Note', '− Tag', '+ Draft']);
    await panel.click(labelled('Swap the two'));

    await panel.drop([writeScratchFile('Next.mom', momOf(RETYPED))]);
    await expectTitles(panel, ['~ Note', 'Tag']);
    expect(await panel.text('.model-changes .headline code')).toBe('manual');

    await panel.drop([SAMPLE_STORE]);
    await panel.waitFor(SETTLED_GRID);
    await panel.click(labelled('Close store'));
    await panel.waitFor('.open-files');
  });
});

describeLogic.repeatedInFirefox('a model that cannot be shown at once', (launch) => {
  test('says what is damaged, and asks for a version where none is current', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([zipped('Model.xcdatamodeld.zip', sourceFiles({ One: '<model><entity' }))]);
    await panel.waitFor('.opening .notice', 'One');

    const project = { ...sourceFiles({ One: ONE, Two: '<model><entity' }), 'App/icon.png': Buffer.from('png') };
    await panel.drop([zipped('Project.zip', project)]);
    await panel.waitFor('.loose-model .placeholder', 'does not say which version is current');
    await panel.choose(labelled('Version'), 'Two');
    await panel.waitFor('.loose-model [role="alert"]', 'Two');
    await panel.choose(labelled('Version'), 'One');
    await expectTitles(panel, ['Draft', 'Note']);
    await panel.click(labelled('Close model'));
    await panel.waitFor('.open-files');
  });
});

describeLogic.repeatedInFirefox('a version that an error names', (launch) => {
  test('is compared with the current one, over the log', async () => {
    const panel = await (await launch()).openPanel();
    const log = writeScratchFile('app.log', missingModelError(hashesOf(ONE), '00000000-0000-4000-8000-000000000001'));
    const model = zipped('Model.zip', sourceFiles({ One: ONE, Two: TWO }, 'Two'));
    await panel.drop([await hashedStore({ ...ONE, objects: [] }), model, log]);
    await panel.click('.log-links button', 'One of Model.xcdatamodeld');
    await expectTitles(panel, ['~ Note', '+ Tag', '− Draft']);
    await panel.drop([writeScratchFile('Next.mom', momOf(RETYPED))]);
    await expectTitles(panel, ['~ Note', 'Tag']);
    await panel.click(labelled('Close model'));
    await panel.waitFor('.workspace .log-error');
  });
});

describeInChromium('a model in the served page', (launch) => {
  test('is tried on the store that is open, and opens by itself where none is', async () => {
    const [server, browser] = await Promise.all([sampleServer(), launch()]);
    const model = scratchModel({ One: ONE, Two: TWO }, 'Two');
    const page = await browser.openPage(server.url);
    await page.waitFor(SETTLED_GRID);
    await page.drop([model]);
    await page.waitFor('.health');
    expect(await page.texts('.loose-model')).toEqual([]);

    const apps = await startOpen(scratchFolder());
    const first = await browser.openPage(`${apps.url}/#token=${apps.token}`);
    await first.waitFor('.no-apps');
    await first.drop([model]);
    await expectTitles(first, ['Note', 'Tag']);
  });
});

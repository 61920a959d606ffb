import { copyFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { describeLogic, test } from '../support/browsers/each-browser.ts';
import { writeScratchFile } from '../support/containers.ts';
import { hashedStore, sourceFiles } from '../support/model-files.ts';
import { forThisTest, scratchFolder, startServe } from '../support/servers.ts';
import { entity } from '../support/store-client.ts';
import { cells, connectedPanel, labelled, SETTLED_GRID, showView } from './steps.ts';

const notes = (attrs, attributes) => ({
  entities: [entity('Note', attributes)],
  objects: [{ key: 'a', entity: 'Note', attrs }],
});
const FIRST = notes({ stars: 1.5, draft: 'x' }, { stars: 'Double', draft: 'String' });
const SECOND = notes({ stars: 1.5, tint: 'red' }, { stars: 'Double', tint: 'String' });

describeLogic.repeatedInFirefox('Another model', (launch) => {
  test('with no current version asks which, and then counts what a new type cannot hold', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([await hashedStore(FIRST)]);
    await showView(panel, 'Health');
    const model = zipSync(sourceFiles({ One: FIRST, Two: notes({}, { stars: 'Int16', draft: 'String' }) }));
    await panel.drop([writeScratchFile('Model.xcdatamodeld.zip', model)]);
    await panel.waitFor('.versions', 'does not say which version is current');
    expect(await panel.texts('.health .headline')).toEqual([]);

    await panel.choose(labelled('Migrate to'), 'Two');
    await panel.waitFor('.health .headline', 'Core Data can infer this migration, but stored values are lost');
    expect(await panel.text('.migration-change')).toContain('cannot hold the value of 1 object');
  });

  test('in Compare has its gained and lost values counted', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop([await hashedStore(SECOND)]);
    await showView(panel, 'Compare');
    await panel.waitFor('.invitation', 'Drop another copy');
    await panel.drop([await hashedStore(FIRST)]);
    await panel.waitFor('.result-bar strong', '1 value gained and 1 value lost');
    expect(await panel.texts('.model-changes li')).toEqual([
      'Note.tint was added. 1 object has a value in it.',
      'Note.draft was removed. 1 object had a value in it.',
    ]);
  });
});

describeLogic('Another model, for several stores', (launch) => {
  const TITLED = notes({ title: 'x' }, { title: 'String' });
  const UNTITLED = notes({}, { title: 'String' });
  const REQUIRED = {
    entities: TITLED.entities.map((each) => ({
      ...each,
      attributes: each.attributes.map((attribute) => ({ ...attribute, optional: false })),
    })),
  };
  const model = () =>
    writeScratchFile('Model.xcdatamodeld.zip', zipSync(sourceFiles({ One: TITLED, Two: REQUIRED }, 'Two')));

  /** A migrates, B does not, C is a library's, and D is damaged. */
  async function fourStores() {
    const folder = scratchFolder();
    const datasets = { A: TITLED, B: UNTITLED, C: { entities: [entity('Event')], objects: [] }, D: TITLED };
    const paths = Object.keys(datasets).map((name) => join(folder, `${name}.sqlite`));
    for (const [at, dataset] of Object.values(datasets).entries()) copyFileSync(await hashedStore(dataset), paths[at]);
    truncateSync(paths[3], 10_000);
    return { folder, paths };
  }

  async function expectEveryVerdict(panel) {
    await panel.choose('header select', 'A');
    await panel.waitFor(SETTLED_GRID);
    await panel.drop([model()]);
    await panel.waitFor('.health .headline', '1 of 3 stores');
    expect(await panel.texts('.health .headline code')).toEqual(['fails', 'fails', 'unknown', 'lightweight']);
    expect(await panel.texts('[data-store] h2 > :first-child')).toEqual(['B', 'D', 'A']);
    expect(await panel.text('.health .notice')).toContain('so they are not judged: C.');

    await panel.click('[data-store="B"] .rows-link');
    await panel.waitFor(`${SETTLED_GRID} ${cells('title')}`, 'nil');
    await showView(panel, 'Health');
    await panel.waitFor('.health .headline', '1 of 3 stores');
  }

  test('judges each of a server’s', async () => {
    const server = await forThisTest(startServe((await fourStores()).folder));
    await expectEveryVerdict(await connectedPanel(await launch(), server.url));
  });

  test('judges each that was dropped', async () => {
    const panel = await (await launch()).openPanel();
    await panel.drop((await fourStores()).paths);
    await expectEveryVerdict(panel);
  });
});

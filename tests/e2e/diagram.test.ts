import { expect } from 'vitest';
import { describeInChromium, test } from '../support/browsers/each-browser.ts';
import { largeModel } from '../support/datasets.ts';
import { scratchStore } from '../support/servers.ts';
import { entity } from '../support/store-client.ts';
import { panelOnStore } from './on-store.ts';
import { downloaded, labelled, SETTLED_GRID } from './steps.ts';

const BOXES = '.diagram .entity';
const box = (name) => `${BOXES}[data-name="${name}"]`;
const boxRect = (name) =>
  [...document.querySelectorAll('.diagram .title')]
    .find((title) => title.textContent === name)
    .parentNode.getBoundingClientRect()
    .toJSON();

describeInChromium('the model diagram', (launch) => {
  test('shows cardinality, delete rules and inheritance, saves as SVG, and defines and opens an entity', async () => {
    const { browser, panel } = await panelOnStore(launch);
    await panel.resize(1280, 400);
    await panel.click('.tab-strip button', 'Model');
    await panel.waitFor(BOXES, 'Audiobook');
    await panel.click('.model .checkbox', 'Attributes');
    await panel.waitFor(BOXES, 'chapters → Chapter[*] ordered, cascade');
    await panel.waitFor(BOXES, 'author → Author[1] nullify');
    expect((await panel.texts('.inheritance title')).sort()).toEqual([
      'Audiobook inherits from Book',
      'Author inherits from Contributor',
      'Translator inherits from Contributor',
    ]);

    await panel.click(labelled('Save as SVG'));
    const svg = String(await downloaded(browser, 'Model.svg'));
    expect(svg).toMatch(/^<svg xmlns="http:\/\/www.w3.org\/2000\/svg"/);
    expect(svg).toMatch(/<text [^>]*fill="rgb[^>]*>books → Book\[\*\] deny</);

    await panel.click(labelled('Fit to view'));
    await panel.click(box('Review'));
    await panel.waitFor('.definition [data-property="stars"]', 'Maximum 5');
    await panel.waitFor('.definition [data-property="book"]', 'Inverse reviews');
    await panel.click('.definition button', 'Show 125 records');
    await panel.waitFor(SETTLED_GRID + labelled('Review records'));

    // The first click opens the definition, which moves the boxes.
    await panel.click('.tab-strip button', 'Model');
    await panel.click(box('Author'), '', { count: 2 });
    await panel.waitFor(SETTLED_GRID + labelled('Author records'));
  });
});

function faultsOf(selector) {
  const boxes = [...document.querySelectorAll(selector)];
  const view = document.querySelector('.model-canvas').getBoundingClientRect();
  const outlines = boxes.map((each) => each.querySelector('rect').getBoundingClientRect());
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return {
    count: boxes.length,
    overlapping: outlines.filter((a) => outlines.some((b) => overlap(a, b))).length,
    spilling: boxes.filter((each, at) => each.getBoundingClientRect().width > outlines[at].width + 3).length,
    tiny: [...document.querySelectorAll('.diagram text')].filter((text) => text.getBoundingClientRect().height < 9)
      .length,
    unseen: outlines.filter(
      (a) => a.left < view.left || a.right > view.right || a.top < view.top || a.bottom > view.bottom,
    ).length,
  };
}

describeInChromium.repeatedInFirefox('a diagram of 70 entities', (launch) => {
  test('opens on all of them in a low panel, shows attributes from nearer by, pans and narrows to neighbours', async () => {
    const { panel } = await panelOnStore(launch, scratchStore(largeModel()));
    await panel.resize?.(1280, 330);
    await panel.click('.tab-strip button', 'Model');
    await panel.waitFor(BOXES, 'Entity69');
    const sound = { count: 70, overlapping: 0, spilling: 0, tiny: 0 };
    await expect.poll(() => panel.evaluate(faultsOf, BOXES)).toEqual({ ...sound, unseen: 0 });
    expect(await panel.text('.diagram')).not.toContain('made0: Date');

    await panel.click(labelled('Zoom in'));
    await panel.waitFor(box('Entity00'), 'made0: Date');
    expect(await panel.evaluate(faultsOf, BOXES)).toMatchObject(sound);
    const before = await panel.evaluate(boxRect, 'Entity00');
    // Firefox's driver cannot drag.
    const scroll = () =>
      document.querySelector('.model-canvas').dispatchEvent(new WheelEvent('wheel', { deltaX: -40, deltaY: 30 }));
    await (panel.drag ? panel.drag('.model-canvas', 40, -30) : panel.evaluate(scroll));
    await expect
      .poll(() => panel.evaluate(boxRect, 'Entity00'))
      .toMatchObject({ x: expect.closeTo(before.x + 40, 0), y: expect.closeTo(before.y - 30, 0) });
    await panel.click(labelled('Zoom out'));
    await expect
      .poll(async () => before.width / (await panel.evaluate(boxRect, 'Entity00')).width)
      .toBeCloseTo(1.25, 1);
    await panel.click(labelled('Zoom out'));
    await expect.poll(() => panel.evaluate(faultsOf, BOXES)).toEqual({ ...sound, unseen: 0 });

    await panel.choose(labelled('Entities to show'), 'Entity01');
    await expect
      .poll(async () => (await panel.texts('.diagram .title')).sort())
      .toEqual(['Entity00', 'Entity01', 'Entity04', 'Entity05', 'Entity06']);
  });
});

describeInChromium.repeatedInFirefox('the model diagram', (launch) => {
  test('a long name stays on one line in the record and in the definition', async () => {
    const name = 'lastParticipantNotificationDate';
    const objects = [{ key: 'a', entity: 'Note', attrs: { [name]: 'soon' } }];
    const { panel } = await panelOnStore(
      launch,
      scratchStore({ entities: [entity('Note', { [name]: 'String' })], objects }),
    );
    const linesOf = (selector) => {
      const range = document.createRange();
      range.selectNode(document.querySelector(selector).firstChild);
      return [range.toString(), range.getClientRects().length];
    };
    await panel.click('.grid-body .cell', 'soon');
    expect(await panel.evaluate(linesOf, await panel.waitFor(`[data-attribute="${name}"] dt`))).toEqual([name, 1]);
    await panel.click('.tab-strip button', 'Model');
    await panel.click(box('Note'));
    expect(await panel.evaluate(linesOf, await panel.waitFor(`[data-property="${name}"] dt`))).toEqual([name, 1]);
  });
});

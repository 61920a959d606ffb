import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives `use` the real DevTools panel, on a profile of its own. */
export async function withPanel(launch, use) {
  const profile = mkdtempSync(join(tmpdir(), 'cdb-bench-'));
  const browser = await launch(profile);
  try {
    return await use(await browser.openPanel());
  } finally {
    await browser.close();
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
}

/**
 * Runs `act`, and gives the time since 1970 at which the frame that first has `selector` with `text` was drawn, and
 * that of the last submit or drop.
 */
export async function paintAfter(panel, { selector, text = '' }, act) {
  const watch = (css, wanted) => {
    const now = () => performance.timeOrigin + performance.now();
    const { dataset } = document.documentElement;
    dataset.painted = '';
    for (const type of ['submit', 'drop'])
      addEventListener(type, () => Object.assign(dataset, { asked: now() }), { capture: true, once: true });
    const observer = new MutationObserver(() => {
      if (![...document.querySelectorAll(css)].some(({ textContent }) => textContent.includes(wanted))) return;
      observer.disconnect();
      // A task queued from an animation frame runs once that frame has been drawn.
      requestAnimationFrame(() =>
        setTimeout(() => {
          dataset.painted = now();
          dispatchEvent(new Event('painted'));
        }),
      );
    });
    observer.observe(document.body, { subtree: true, childList: true, characterData: true, attributes: true });
  };
  await panel.evaluate(watch, selector, text);
  const result = await act();
  // One wait, because polling would take the processor from what is being timed.
  const times = await panel.evaluate(async () => {
    const { dataset } = document.documentElement;
    if (!dataset.painted) await new Promise((resolve) => addEventListener('painted', resolve, { once: true }));
    return { asked: Number(dataset.asked), painted: Number(dataset.painted) };
  });
  return { ...times, result };
}

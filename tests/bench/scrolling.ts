const FRAMES = 400;
/** Firefox's driver ends a script after 20 seconds. */
const FRAMES_AT_ONCE = 100;

/** Runs in the page. */
async function runFrames(first, last, { pixels = 0, share = 0, wheel = 0, across = 0 }, total) {
  const grid = document.querySelector('.grid');
  const frames = [];
  if (first === 1) grid.scrollTo(0, 0);
  let before = await new Promise(requestAnimationFrame);
  for (let frame = first; frame <= last; frame++) {
    if (wheel) grid.dispatchEvent(new WheelEvent('wheel', { deltaY: wheel, cancelable: true }));
    else grid.scrollTo(frame * across, frame * pixels + (frame / total) * share * grid.scrollHeight);
    const now = await new Promise(requestAnimationFrame);
    frames.push({ interval: now - before, rows: grid.querySelectorAll('.grid-row').length });
    before = now;
  }
  return frames;
}

/**
 * In each frame, moves the scrollbar by `pixels` or by `share` of its length, turns the wheel by `wheel`, or goes
 * `across` to the right.
 */
export async function scrollFrames(panel, motion) {
  const frames = [];
  for (let done = 0; done < FRAMES; done += FRAMES_AT_ONCE) {
    frames.push(...(await panel.evaluate(runFrames, done + 1, done + FRAMES_AT_ONCE, motion, FRAMES)));
  }
  return { intervals: frames.map(({ interval }) => interval), drawn: frames.map(({ rows }) => rows) };
}

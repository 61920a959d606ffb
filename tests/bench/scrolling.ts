const FRAMES = 400;

/**
 * In each frame, moves the scrollbar by `pixels` or by `share` of its length, turns the wheel by `wheel`, or goes
 * `across` to the right.
 */
export const scrollFrames = (panel, { pixels = 0, share = 0, wheel = 0, across = 0 }) =>
  panel.evaluate(
    async (frames, step, part, deltaY, deltaX) => {
      const grid = document.querySelector('.grid');
      const intervals = [];
      const drawn = [];
      grid.scrollTo(0, 0);
      let before = await new Promise(requestAnimationFrame);
      for (let frame = 1; frame <= frames; frame++) {
        if (deltaY) grid.dispatchEvent(new WheelEvent('wheel', { deltaY, cancelable: true }));
        else grid.scrollTo(frame * deltaX, frame * step + (frame / frames) * part * grid.scrollHeight);
        const now = await new Promise(requestAnimationFrame);
        intervals.push(now - before);
        drawn.push(grid.querySelectorAll('.grid-row').length);
        before = now;
      }
      return { intervals, drawn };
    },
    FRAMES,
    pixels,
    share,
    wheel,
    across,
  );

// An inline element has no width of its own, though Firefox gives it a scroll width.
const isCut = ({ scrollWidth, clientWidth }: Element) => clientWidth > 0 && scrollWidth > clientWidth;

/** Gives the cell under the pointer its text as a tooltip, if that is cut. Measuring every cell would slow scrolling. */
export function titleIfCut({ target }: PointerEvent): void {
  const cell = target instanceof Element ? target.closest<HTMLElement>('[role="gridcell"]') : null;
  if (!cell || cell.dataset.unsaved) return;
  if ([cell, ...cell.children].some(isCut)) cell.title = cell.textContent;
  else cell.removeAttribute('title');
}

const isCut = (element: Element) => element.scrollWidth > element.clientWidth;

/** Gives the cell under the pointer its text as a tooltip, if that is cut. Measuring every cell would slow scrolling. */
export function titleIfCut({ target }: PointerEvent): void {
  const cell = target instanceof Element ? target.closest<HTMLElement>('[role="gridcell"]') : null;
  if (!cell || cell.dataset.unsaved) return;
  if ([cell, ...cell.children].some(isCut)) cell.title = cell.textContent;
  else cell.removeAttribute('title');
}

/** For counts only. Stored numbers are never grouped or rounded. */
export function formatCount(count: number): string {
  // Loading a locale would take a short shell command longer than its query.
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function formatQuantity(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

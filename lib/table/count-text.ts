/** For counts only. Stored numbers are never grouped or rounded. */
export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatQuantity(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

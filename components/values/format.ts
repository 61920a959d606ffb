const NAMED_DATES = new Map([
  ['0000-12-30T00:00:00.000Z', 'distantPast'],
  ['4001-01-01T00:00:00.000Z', 'distantFuture'],
]);

/** For counts only. Stored numbers are never grouped or rounded. */
export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatQuantity(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatNumber(value: number | bigint): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

/** The wire text rearranged, never parsed, so no zone or calendar can move it. */
export function formatDate(iso: string): string {
  const name = NAMED_DATES.get(iso);
  return iso.replace(/^(.+)T(.+)Z$/, '$1 $2 UTC') + (name ? ` (${name})` : '');
}

import { shortId } from '../../lib/protocol/object-id.ts';

/** `p12`, or the start of a temporary id, which is long and means nothing. */
export function keyLabel(id: string): string {
  return shortId(id).replace(/^(t.{6}).+/, '$1…');
}

/** For counts only. Stored numbers are never grouped or rounded. */
export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatQuantity(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

import type { Zone } from '../../lib/state/layout.ts';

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

const twoDigits = (part: number) => String(Math.floor(part)).padStart(2, '0');

/** Found from the wall clock, because `getTimezoneOffset` drops the seconds that old zones had. */
function localOffsetMs(date: Date): number {
  const wall = new Date(0);
  wall.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  return (
    wall.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds()) - date.getTime()
  );
}

const spaced = (iso: string, zone: string) => iso.replace(/^(.+)T(.+)Z$/, `$1 $2 ${zone}`);

/** Always with its zone, which tells apart the hour that repeats when clocks go back. */
export function formatDate(iso: string, zone: Zone): string {
  const name = NAMED_DATES.get(iso);
  if (name) return `${spaced(iso, 'UTC')} (${name})`;
  const date = new Date(iso);
  const offset = localOffsetMs(date) / 1000;
  const wall = new Date(date.getTime() + offset * 1000);
  if (zone === 'utc' || !iso.endsWith('Z') || Number.isNaN(wall.getTime())) return spaced(iso, 'UTC');
  const size = Math.abs(offset);
  const parts = [size / 3600, (size / 60) % 60, ...(size % 60 ? [size % 60] : [])];
  return spaced(wall.toISOString(), (offset < 0 ? '-' : '+') + parts.map(twoDigits).join(':'));
}

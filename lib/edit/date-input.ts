import { formatDate, localOffsetMs, readTypedDate, type Zone } from '../protocol/date-text.ts';
import { InputError } from './input-error.ts';

const DAY_MS = 86_400_000;

/** The moments at which local clocks show this time: none when they skip it, two when they go back over it. */
function localMoments(wall: Date): Date[] {
  const offsets = new Set([-DAY_MS, DAY_MS].map((shift) => localOffsetMs(new Date(wall.getTime() + shift))));
  return [...offsets]
    .map((offset) => new Date(wall.getTime() - offset))
    .filter((moment) => moment.getTime() + localOffsetMs(moment) === wall.getTime());
}

/** A date that names no zone is in the one that the panel shows. */
export function readDateInput(text: string, zone: Zone): string {
  const typed = readTypedDate(text.normalize('NFKC'));
  if (!typed) throw new InputError('Write a real date, year first, such as 2024-01-31 or 2024-01-31 09:30:00 +01:00.');
  if (/\.\d{3}0*[1-9]/.test(text))
    throw new InputError('Dates are entered to the millisecond. Leave out the further digits.');
  const offsetMs = typed.offsetMs ?? (zone === 'utc' ? 0 : undefined);
  const moments = offsetMs === undefined ? localMoments(typed.wall) : [new Date(typed.wall.getTime() - offsetMs)];
  const [only, ...others] = moments.map((moment) => moment.toISOString());
  if (only === undefined)
    throw new InputError('Clocks here skip this time when they go forward. Add an offset, or choose another.');
  if (others.length > 0) {
    throw new InputError(
      'Clocks here show this time twice. Did you mean:',
      [only, ...others].map((iso) => formatDate(iso, 'local')),
    );
  }
  return only;
}

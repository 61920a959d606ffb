import type { Change, ChangeList } from '../../protocol/changes.ts';
import { formatDate } from '../../protocol/date-text.ts';
import { entryNamed } from '../../protocol/dictionary.ts';
import { formatCount } from '../../table/count-text.ts';
import { explainStale, type FollowedEvent } from '../sources/follow-changes.ts';
import { linkText, valueText } from './value-text.ts';

const SIGNS = { insert: '+', update: '~', delete: '-' };

function propertyLine({ before, after, truncated }: Change, name: string): string {
  const sides = [before, after].map((values) => entryNamed(values, name)).filter((value) => value !== undefined);
  const texts = sides.map((value) => {
    const others = typeof value === 'object' && value?.type === 'toMany' ? value.only : undefined;
    return valueText(value) + (others?.length ? ` with ${others.map((id) => linkText({ id })).join(', ')}` : '');
  });
  return `      ${name}: ${texts.join(' → ')}${truncated?.includes(name) ? ' (cut)' : ''}`;
}

function changeLines(change: Change): string[] {
  const names = Object.keys({ ...change.before, ...change.after });
  return [`  ${SIGNS[change.kind]} ${linkText(change)}`, ...names.map((name) => propertyLine(change, name))];
}

function listLines({ changes, total = changes.length }: ChangeList): string[] {
  const unlisted = total - changes.length;
  return [...changes.flatMap(changeLines), ...(unlisted > 0 ? [`  and ${formatCount(unlisted)} more`] : [])];
}

function heading(what: string, timestamp?: string | null, author?: string | null, context?: string | null): string {
  const origin = [author && `by ${author}`, context && `in ${context}`].filter(Boolean);
  return [`${formatDate(timestamp ?? new Date().toISOString(), 'local')} `, what, ...origin].join(' ');
}

/** An event as people read it. Those that only keep the stream alive, or whose values follow, have no lines. */
export function eventLines(event: FollowedEvent): string[] {
  if (event.type === 'changes') {
    const what = event.cause === 'rollback' ? 'Rolled back' : event.saved ? 'Saved' : 'Changed, not saved';
    return [heading(what, event.timestamp, event.author, event.context), ...listLines(event)];
  }
  if (event.type !== 'stale' || event.listing) return [];
  if (!event.transactions?.length) return [heading(explainStale(event))];
  return event.transactions.flatMap((transaction) => [
    heading('Saved', transaction.timestamp, transaction.author, transaction.contextName),
    ...listLines(transaction),
  ]);
}

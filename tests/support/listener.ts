import { onTestFinished } from 'vitest';
import { eventually } from './eventually.ts';

/** Listens to a server's events until the test ends. Resolves once it has said hello. */
export async function listenTo(client, options = {}) {
  const events = [];
  const aborter = new AbortController();
  const ended = client.events({ ...options, signal: aborter.signal, onEvent: (event) => events.push(event) });
  onTestFinished(() => aborter.abort());
  let taken = 0;

  /** The next event that `matches`, among those after the last one taken. */
  const next = (matches = ({ type }) => type !== 'pong') =>
    eventually(() => {
      const at = events.findIndex((event, index) => index >= taken && matches(event));
      if (at >= 0) taken = at + 1;
      return events[at];
    });

  /** The next `stale`, but for one that only says why an earlier one's values do not follow. */
  const nextStale = () => next(({ type, unlisted = 'too_large' }) => type === 'stale' && unlisted === 'too_large');

  return { events, ended, next, nextStale, hello: await next() };
}

import { setTimeout } from 'node:timers/promises';
import { ClientError } from '../../client/errors/client-error.ts';
import type { ServerEvent, Transaction } from '../../protocol/changes.ts';
import { entryNamed } from '../../protocol/dictionary.ts';
import { UNLISTED_REASONS } from '../../protocol/unlisted.ts';
import { CommandError } from '../command-error.ts';
import { createHistoryTail } from './history-tail.ts';
import { requireCapability, type Server, type Target } from './source.ts';

const RECONNECT_DELAY_MS = 1000;

/** `transactions`: what a store file's persistent history has gained, oldest first. */
export type FollowedEvent = ServerEvent & { transactions?: Transaction[] };

export interface Follower {
  signal: AbortSignal;
  /** Each connection starts with `hello`. The next event waits for the promise, and a rejection ends the following. */
  onEvent(event: FollowedEvent): Promise<void> | void;
  /** The stream has ended. The app is looked for until it is back. */
  onLoss(): void;
}

const STALE_REASONS = {
  commit: 'The store was saved to. Its changes are not listed',
  opened: 'An app opened the store',
  replaced: 'The store was replaced or removed',
  reset: 'The context was reset',
  batch: 'A batch request changed the store. Its changes are not listed',
  remote: 'Another process or CloudKit changed the store. Its changes are not listed',
  overflow: 'Changes came too fast to list',
  merge: 'The context merged changes from another',
};

export function explainStale({ reason = '', unlisted = '' }: ServerEvent & { type: 'stale' }): string {
  const why = entryNamed<string>(UNLISTED_REASONS, unlisted);
  if (why) return `The store was saved to. ${why}`;
  return entryNamed(STALE_REASONS, reason) ?? 'Something changed that is not listed';
}

/** Resolves to whether the server said anything. */
async function followOnce(server: Server, ctx: string | undefined, follower: Follower): Promise<boolean> {
  const history = await createHistoryTail(server, ctx);
  const stop = new AbortController();
  let delivered = Promise.resolve();
  let hasSpoken = false;
  let isSilent = false;

  async function deliver(event: ServerEvent): Promise<void> {
    const transactions = event.type === 'stale' ? await history.readNew(event.reason) : [];
    await follower.onEvent(transactions.length > 0 ? { ...event, transactions } : event);
  }

  /** A suspended app keeps its stream, and misses nothing. One that answers requests has left this stream behind. */
  async function probeWhileSilent(): Promise<void> {
    isSilent = true;
    while (isSilent && !stop.signal.aborted) {
      const health = await server.client.health().catch(() => undefined);
      await setTimeout(RECONNECT_DELAY_MS, undefined, { ref: false });
      if (health && isSilent) stop.abort();
    }
  }

  await server.client.events({
    ctx,
    signal: AbortSignal.any([follower.signal, stop.signal]),
    onSilence: probeWhileSilent,
    onEvent(event) {
      hasSpoken = true;
      isSilent = false;
      if (event.type === 'pong') return;
      delivered = delivered.then(() => deliver(event));
      delivered.catch(() => stop.abort());
    },
  });
  stop.abort();
  await delivered;
  return hasSpoken;
}

/** Passes a context's events on until the signal aborts, across restarts of its app. */
export async function followChanges(target: Target, follower: Follower): Promise<void> {
  const { signal } = follower;
  requireCapability(target, 'events', 'report changes');
  let wasConnected = await followOnce(target, target.ctx, follower);
  if (!wasConnected && !signal.aborted) {
    throw new CommandError(`${target.client.url} answers requests, but its event stream does not open.`);
  }
  while (!signal.aborted) {
    if (wasConnected) follower.onLoss();
    await setTimeout(RECONNECT_DELAY_MS);
    try {
      wasConnected = await followOnce(await target.source.connect(), target.ctx, follower);
    } catch (error) {
      // Only a new pairing code is beyond waiting for.
      if (!(error instanceof ClientError) || error.kind === 'needs-code') throw error;
      wasConnected = false;
    }
  }
}

const COMMIT_NOTICE = 'Another process changed the store. A file does not say what changed.';
const OPENED_NOTICE = 'Another process opened the store, and may have changed it.';
/** A store's persistent history lists the very commits that these stand for. */
export const NOTICES_IN_HISTORY = [COMMIT_NOTICE, OPENED_NOTICE];
export const RESTART_NOTICE = 'The server started again. Changes made meanwhile are not listed.';
export const GAP_NOTICE = 'The connection was down. Changes made meanwhile are not listed.';
const RESET_NOTICE = 'The context was reset, which discards its unsaved changes.';
/** After these, a save says nothing of what was unsaved before. */
export const NOTICES_ENDING_UNSAVED = [RESET_NOTICE, RESTART_NOTICE, GAP_NOTICE];

const BY_REASON = new Map([
  ['commit', COMMIT_NOTICE],
  ['opened', OPENED_NOTICE],
  ['replaced', 'The store file was removed or replaced.'],
  ['reset', RESET_NOTICE],
  ['batch', 'A batch operation changed the store. Its changes cannot be listed.'],
  ['remote', 'Another process or a sync changed the store. Its changes cannot be listed.'],
  ['overflow', 'Changes came faster than they could be sent, so some are not listed.'],
  // These follow changes that have been listed already.
  ['merge', undefined],
  ['resumed', undefined],
]);

/** What the timeline says of a `stale` event, if anything. */
export function noticeFor(reason = ''): string | undefined {
  return BY_REASON.has(reason) ? BY_REASON.get(reason) : 'Something changed that cannot be listed.';
}

import { useSignal } from '@preact/signals';
import { useContext } from 'preact/hooks';
import { type Entry, tallyOf } from '../../lib/changes/entry.ts';
import { formatDate } from '../../lib/protocol/date-text.ts';
import type { Workspace } from '../../lib/state/workspace.ts';
import { formatCount } from '../../lib/table/count-text.ts';
import { ZoneContext } from '../values/zone.ts';
import { ChangeItem, PAST_TENSE } from './ChangeItem.tsx';

const FIRST_SHOWN = 3;
const MORE_SHOWN = 100;
const TITLES = {
  saved: 'Saved',
  unsaved: 'Unsaved',
  rollback: 'Rolled back',
  history: 'History',
  pending: 'Unsaved now',
  notice: 'Not listed',
};

/** An entry of the timeline, or what is unsaved now. */
export function ChangeGroup({ workspace, entry }: { workspace: Workspace; entry: Entry }) {
  const { kind, timestamp, label, changes, total, repeats = 1 } = entry;
  const zone = useContext(ZoneContext);
  const shown = useSignal(FIRST_SHOWN);
  const [hidden, unlisted] = [changes.length - shown.value, total - changes.length];
  const tally = tallyOf(entry).map(({ entity, kind, count }) => `${formatCount(count)} ${entity} ${PAST_TENSE[kind]}`);
  return (
    <li class="entry" data-kind={kind}>
      <header>
        <span class="tag">{TITLES[kind]}</span>
        <span class="tally">{tally.join(', ')}</span>
        <span class="author muted">
          {label}
          {repeats > 1 && ` (${formatCount(repeats)} times)`}
        </span>
        {timestamp && <time class="muted">{formatDate(timestamp, zone)}</time>}
      </header>
      <ul>
        {changes.slice(0, shown.value).map((change, at) => (
          <ChangeItem key={at} workspace={workspace} change={change} />
        ))}
      </ul>
      {hidden > 0 && (
        <button
          type="button"
          class="more link"
          onClick={() => {
            shown.value += MORE_SHOWN;
          }}
        >
          Show {formatCount(Math.min(hidden, MORE_SHOWN))} more
        </button>
      )}
      {hidden <= 0 && unlisted > 0 && <p class="more muted">{formatCount(unlisted)} more, counted but not listed.</p>}
    </li>
  );
}

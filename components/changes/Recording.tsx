import { Circle } from 'lucide-preact';
import { type Recording, recordingOf } from '../../lib/state/copies/recording.ts';
import { Notice } from '../controls/Notice.tsx';
import type { PartProps } from '../copies/extension.ts';
import { RecordingHint, WHAT_RECORD_DOES } from './RecordingHint.tsx';

/** Undefined if the server gives no copies. */
function recordingFor({ workspace, tools }: PartProps): Recording | undefined {
  return workspace.catalog.offers('copy') ? recordingOf(workspace, tools) : undefined;
}

export function RecordSwitch(props: PartProps) {
  const recorder = recordingFor(props)?.recorder;
  if (!recorder) return null;
  const state = recorder.state.value;
  return (
    <button
      type="button"
      class="text-button record-switch"
      title={`Record ${WHAT_RECORD_DOES}.`}
      aria-pressed={state !== 'off'}
      onClick={state === 'off' ? recorder.start : recorder.stop}
    >
      <Circle size={10} aria-hidden="true" />
      {{ off: 'Record', starting: 'Starting…', on: 'Recording' }[state]}
    </button>
  );
}

/** Why recording failed, or else that it would help. */
export function RecordingNotice(props: PartProps) {
  const recording = recordingFor(props);
  const isOn = recording !== undefined && recording.recorder.state.value !== 'off';
  const failure = recording?.recorder.error.value;
  if (failure) {
    return (
      <Notice>
        <p>
          <strong>{isOn ? 'The last change could not be recorded yet.' : 'Nothing is being recorded.'}</strong>{' '}
          {failure.message}
        </p>
      </Notice>
    );
  }
  return isOn ? null : <RecordingHint workspace={props.workspace} lead="Press Record, and make the change again. It" />;
}

/** A copy costs the app something, so history is read from one only when asked for. */
export function HistoryFromCopy(props: PartProps) {
  const history = recordingFor(props)?.copiedHistory;
  const { catalog, changes } = props.workspace;
  // Only an agent has pending changes. A server of files that offers no history has none.
  if (!history || catalog.offers('history') || !catalog.offers('pending')) return null;
  if (history.loading.value) return <span class="muted">Reading the history from a copy…</span>;
  const time = history.readAt.value?.toLocaleTimeString();
  const outcome = changes.history.exists.value ? `History as of ${time}.` : `The store had no history at ${time}.`;
  return (
    <>
      {history.error.value && <span role="alert">{history.error.value.message}</span>}
      {time && !changes.history.error.value && <span class="muted">{outcome}</span>}
      <button type="button" class="link" onClick={() => history.read()}>
        {time ? 'Read it again' : 'Show the store’s history'}
      </button>
    </>
  );
}

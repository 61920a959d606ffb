import { Pause, Play } from 'lucide-preact';
import type { Live } from '../../lib/state/live/live.ts';

export function LiveSwitch({ live }: { live: Live }) {
  const [state, isPaused] = [live.state.value, live.isPaused.value];
  if (state === 'none') return null;
  const Icon = isPaused ? Play : Pause;
  const isDown = state !== 'live' && state !== 'connecting';
  const trouble = state === 'blocked' ? 'The WebSocket does not connect, so changes show only when you refresh. ' : '';
  return (
    <button
      type="button"
      class="text-button live-switch"
      data-state={isPaused ? 'paused' : state}
      title={`${trouble}Click to ${isPaused ? 'resume' : 'pause'} live updating.`}
      onClick={live.togglePause}
    >
      <Icon size={11} fill="currentColor" aria-hidden="true" />
      {isPaused ? `Paused${live.isBehind.value ? ', behind' : ''}` : isDown ? 'Not live' : 'Live'}
    </button>
  );
}

import * as v from 'valibot';
import { EVENTS_PATH, EVENTS_PROTOCOL, EventSchema, PING, type ServerEvent } from '../protocol/changes.ts';
import { parseJson } from '../protocol/json.ts';
import { queryString } from './transport.ts';

export interface EventOptions {
  /** A context's name. Default: the server's first. */
  ctx?: string | undefined;
  /** Closes the stream. */
  signal: AbortSignal;
  /** A message that cannot be read arrives as `stale`, since it may have been a change. */
  onEvent(event: ServerEvent): void;
  /** The server has stopped answering, as a suspended app does. The stream stays open, and any event ends this. */
  onSilence?(): void;
  /** How often to ask a quiet server for a sign of life. Two of these without one is silence. Default: 1,500. */
  heartbeatMs?: number;
}

function readEvent(data: unknown, seq: number): ServerEvent {
  try {
    return v.parse(EventSchema, parseJson(String(data)));
  } catch {
    return { type: 'stale', seq, reason: 'unreadable' };
  }
}

/** Resolves when the stream ends, for whatever reason: browsers do not say why a WebSocket failed. */
export function streamEvents(url: string, token: string | undefined, options: EventOptions): Promise<void> {
  const { ctx, signal, onEvent, onSilence, heartbeatMs = 1500 } = options;
  if (signal.aborted) return Promise.resolve();
  const socket = new WebSocket(url.replace(/^http/, 'ws') + EVENTS_PATH + queryString({ ctx }), [
    EVENTS_PROTOCOL,
    ...(token === undefined ? [] : [`bearer.${token}`]),
  ]);
  let [quietBeats, seq] = [0, 0];

  return new Promise((resolve) => {
    const heartbeat = setInterval(() => {
      quietBeats++;
      if (socket.readyState !== WebSocket.OPEN) return quietBeats > 3 && end();
      if (quietBeats === 1) socket.send(PING);
      if (quietBeats === 3) onSilence?.();
    }, heartbeatMs);

    function end(): void {
      clearInterval(heartbeat);
      signal.removeEventListener('abort', end);
      socket.onmessage = socket.onclose = socket.onerror = null;
      socket.close();
      resolve();
    }

    signal.addEventListener('abort', end);
    socket.onclose = socket.onerror = end;
    socket.onmessage = ({ data }) => {
      const event = readEvent(data, seq + 1);
      [quietBeats, seq] = [0, event.seq];
      onEvent(event);
    };
  });
}

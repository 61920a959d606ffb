import { randomUUID } from 'node:crypto';
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { EVENTS_PATH, EVENTS_PROTOCOL, isPing } from '../../protocol/changes.ts';
import { Parameters } from '../../store-file/http/parameters.ts';
import { asRequestError } from '../../store-file/http/responses.ts';
import { RequestError } from '../../store-file/request-error.ts';
import { StoreWatch } from '../disk/store-watch.ts';
import { checkAccess } from './access.ts';
import type { FindServed } from './served.ts';

const POLL_INTERVAL_MS = 40;
const MAX_LISTENERS = 64;
const MAX_MESSAGE_BYTES = 64 * 1024;
const GOING_AWAY = 1001;

type Send = (event: object) => void;

function refuse(socket: Duplex, error: Error): void {
  const { message, code, status } = asRequestError(error);
  const body = JSON.stringify({ error: message, code });
  const headers = ['Connection: close', 'Content-Type: application/json', `Content-Length: ${Buffer.byteLength(body)}`];
  socket.end([`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...headers, '', body].join('\r\n'), () => socket.destroy());
}

/** Tells listeners when their store changes. With none, nothing is watched. */
export function createEventSockets(findServed: FindServed) {
  const launchId = randomUUID();
  const server = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_MESSAGE_BYTES,
    handleProtocols: (offered) => offered.has(EVENTS_PROTOCOL) && EVENTS_PROTOCOL,
  });
  const watched = new Map<string, { watch: StoreWatch; listeners: Set<Send> }>();
  let isPolling = false;

  async function poll(): Promise<void> {
    const { stores } = await findServed();
    for (const [name, { watch, listeners }] of watched) {
      const reason = watch.poll(stores.find((store) => store.name === name)?.path ?? '');
      if (reason) for (const send of listeners) send({ type: 'stale', reason });
    }
    isPolling = watched.size > 0;
    if (isPolling) setTimeout(poll, POLL_INTERVAL_MS);
  }

  function listen(socket: WebSocket, { name, path }: { name: string; path: string }): void {
    let seq = 0;
    const send: Send = (event) => {
      // It has stopped reading. When it connects again it reads everything anyway.
      if (socket.bufferedAmount > MAX_MESSAGE_BYTES) socket.terminate();
      else socket.send(JSON.stringify({ ...event, seq: seq++ }));
    };
    const entry = watched.get(name) ?? { watch: new StoreWatch(), listeners: new Set<Send>() };
    if (entry.listeners.size === 0) entry.watch.poll(path);
    watched.set(name, entry);
    entry.listeners.add(send);
    if (!isPolling) setTimeout(poll, POLL_INTERVAL_MS);
    isPolling = true;
    socket.on('message', (message) => isPing(String(message)) && send({ type: 'pong' }));
    // A breach of the protocol, for which the library closes the socket.
    socket.on('error', () => {});
    socket.on('close', () => {
      entry.listeners.delete(send);
      if (entry.listeners.size === 0) watched.delete(name);
    });
    send({ type: 'hello', launchId });
  }

  async function accept(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    checkAccess(request.headers.host, request.headers.origin);
    const url = new URL(request.url ?? '/', 'http://localhost');
    if (url.pathname !== EVENTS_PATH) throw new RequestError('unknown_route', `Unknown route: ${url.pathname}`);
    const store = new Parameters(url.href).context((await findServed()).stores);
    if (server.clients.size >= MAX_LISTENERS) throw new RequestError('busy', 'Too many listeners are connected.');
    server.handleUpgrade(request, socket, head, (opened) => listen(opened, store));
  }

  return {
    upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
      socket.on('error', () => socket.destroy());
      accept(request, socket, head).catch((error: Error) => refuse(socket, error));
    },

    close(): void {
      for (const socket of server.clients) {
        socket.close(GOING_AWAY);
        socket.terminate();
      }
    },
  };
}

import { render } from 'preact';
import { App } from '../../components/App.tsx';
import { createDevices } from '../../lib/state/devices.ts';
import { createInspector } from '../../lib/state/inspector.ts';
import { createPageStorage } from './local-storage.ts';

const query = new URLSearchParams(location.search);
const [ctx, entity, id] = ['ctx', 'entity', 'id'].map((name) => query.get(name) ?? undefined);
const devices = createDevices(createPageStorage());
const inspector = createInspector(devices, { ctx, entity, id });

function connect(): void {
  const { protocol, hostname, port, hash, pathname, search } = location;
  // The pairing code must not stay where it would be bookmarked or shared.
  history.replaceState(null, '', pathname + search);
  const origin = `${protocol}//${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
  void inspector.connection.connectToAddress(`${origin}/${hash}`);
}

void devices.load().then(() => {
  connect();
  // Pasting the printed URL into a tab that already shows the page changes only the fragment.
  addEventListener('hashchange', connect);
  render(<App inspector={inspector} hasOneServer />, document.body);
});

import { render } from 'preact';
import { App } from '../../components/App.tsx';
import { loadInspector } from '../../lib/state/inspector.ts';
import { extensionStorage } from '../extension/storage.ts';
import { createBrowserTrail } from '../page/browser-trail.ts';
import { followDevToolsTheme } from './theme.ts';

followDevToolsTheme();
// A tab opened from the popup stays with its own device, and has the browser's history to use.
const deviceId = new URLSearchParams(location.search).get('device');
const inspector = await loadInspector(extensionStorage, deviceId === null ? undefined : createBrowserTrail);
const device = inspector.devices.all.value.find(({ id }) => id === deviceId);
if (device) void inspector.connection.connectToDevice(device);
else if (deviceId === null) inspector.connection.followPin();

render(<App inspector={inspector} />, document.body);

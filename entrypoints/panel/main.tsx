import { render } from 'preact';
import { App } from '../../components/App.tsx';
import { createDevices } from '../../lib/state/devices.ts';
import { createInspector } from '../../lib/state/inspector.ts';
import { extensionStorage } from '../extension/storage.ts';
import { followDevToolsTheme } from './theme.ts';

followDevToolsTheme();
const devices = createDevices(extensionStorage);
await devices.load();
const inspector = createInspector(devices);

// A tab opened from the popup stays with its own device.
const deviceId = new URLSearchParams(location.search).get('device');
const device = devices.all.value.find(({ id }) => id === deviceId);
if (device) void inspector.connection.connectToDevice(device);
else if (deviceId === null) inspector.connection.followPin();

render(<App inspector={inspector} />, document.body);

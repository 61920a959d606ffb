import { render } from 'preact';
import { App } from '../../components/App.tsx';
import { DropTarget } from '../../components/opening/DropTarget.tsx';
import { OpenFiles } from '../../components/opening/OpenFiles.tsx';
import { loadInspector } from '../../lib/state/inspector.ts';
import { createOpening } from '../../lib/state/opening.ts';
import { startLocalServer } from '../../lib/store-file/worker/start.ts';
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

const opening = createOpening(inspector.connection, startLocalServer);
render(
  <>
    <App inspector={inspector} openFiles={<OpenFiles opening={opening} />} />
    <DropTarget opening={opening} />
  </>,
  document.body,
);

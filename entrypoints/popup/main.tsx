import { render } from 'preact';
import { browser } from 'wxt/browser';
import { Popup } from '../../components/popup/Popup.tsx';
import { createDevices, type Device } from '../../lib/state/devices.ts';
import { extensionStorage } from '../extension/storage.ts';

async function openInTab({ id }: Device): Promise<void> {
  await browser.tabs.create({ url: browser.runtime.getURL(`/panel.html?device=${encodeURIComponent(id)}`) });
  window.close();
}

const devices = createDevices(extensionStorage);
await devices.load();
render(<Popup devices={devices} onOpen={openInTab} />, document.body);

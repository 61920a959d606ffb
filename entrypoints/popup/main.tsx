import { render } from 'preact';
import { browser } from 'wxt/browser';
import { leaveKeysToInputMethod } from '../../components/controls/keys.ts';
import { Popup } from '../../components/popup/Popup.tsx';
import { createDevices } from '../../lib/state/devices.ts';
import { extensionStorage } from '../extension/storage.ts';

async function openInTab(query: Record<string, string>): Promise<void> {
  await browser.tabs.create({ url: browser.runtime.getURL(`/panel.html?${new URLSearchParams(query)}`) });
  window.close();
}

leaveKeysToInputMethod();
const devices = createDevices(extensionStorage);
await devices.load();
render(
  <Popup
    devices={devices}
    onOpen={({ id }) => openInTab({ device: id })}
    onOpenStore={(open) => openInTab({ open })}
  />,
  document.body,
);

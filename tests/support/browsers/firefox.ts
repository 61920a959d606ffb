import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extensionFolder } from '../../../scripts/paths.ts';
import { findBrowser } from '../../../scripts/tools/browsers.ts';
import { stopProcess } from '../../../scripts/tools/server-process.ts';
import { eventually } from '../eventually.ts';
import { connectMarionette } from './marionette.ts';
import { createSurface } from './surface.ts';

const PREFERENCES = {
  'marionette.port': 0,
  'network.dns.localDomains': 'phone.local',
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'dom.push.connection.enabled': false,
  'app.update.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'devtools.toolbox.footer.height': 560,
  'browser.download.folderList': 2,
  'browser.download.alwaysOpenPanel': false,
  // No test uses the page of a new tab, or a spare process.
  'browser.newtabpage.enabled': false,
  'browser.newtab.preload': false,
  'dom.ipc.processPrelaunch.enabled': false,
};

const KEYS = {
  Enter: '\ue007',
  Escape: '\ue00c',
  End: '\ue010',
  ArrowUp: '\ue013',
  ArrowDown: '\ue015',
  F2: '\ue032',
  Shift: '\ue008',
  Control: process.platform === 'darwin' ? '\ue03d' : '\ue009',
};

// These run in Firefox's own window and use its internals: nothing public reaches a panel or a popup.
const OPEN_PANEL = `
  const { require } = ChromeUtils.importESModule('resource://devtools/shared/loader/Loader.sys.mjs');
  const { gDevTools } = require('devtools/client/framework/devtools');
  window.testToolbox ??= await gDevTools.showToolboxForTab(gBrowser.selectedTab, { toolId: 'webconsole' });
  const tool = testToolbox.getAdditionalTools().find(({ label }) => label === 'Core Data');
  if (!tool) return false;
  await testToolbox.selectTool(tool.id);
  window.testPanelFrame = testToolbox.doc.getElementById('toolbox-panel-iframe-' + tool.id);
  return true;`;
const OPEN_POPUP = `
  const { ExtensionParent } = ChromeUtils.importESModule('resource://gre/modules/ExtensionParent.sys.mjs');
  const { extension } = WebExtensionPolicy.getByID(arguments[0]);
  await ExtensionParent.apiManager.global.browserActionFor(extension).openPopup(window, true);`;
const POPUP = `[...document.querySelectorAll('browser.webextension-popup-browser')].at(-1)`;

// No driver can drag from the desktop, so a drop event is made in the panel's process, with files from the disk.
// It cannot carry a folder.
const dropScript = (browserElement) => `
  const files = await Promise.all(arguments[0].map((path) => File.createFromFileName(path)));
  const { messageManager } = ${browserElement};
  const name = 'test-drop-' + Math.random();
  const receive = (name) => addMessageListener(name, ({ data }) => {
    const transfer = new content.DataTransfer();
    for (const file of data) transfer.items.add(new content.File([file], file.name));
    const init = { dataTransfer: transfer.mozCloneForEvent('ondrop'), bubbles: true, cancelable: true };
    content.document.querySelector('main').dispatchEvent(new content.DragEvent('drop', init));
  });
  messageManager.loadFrameScript('data:,' + encodeURIComponent('(' + receive + ')(' + JSON.stringify(name) + ')'), false);
  messageManager.sendAsyncMessage(name, files);`;

export async function launchFirefox(profile, { theme = 'default' } = {}) {
  const downloads = join(profile, 'downloads');
  mkdirSync(downloads, { recursive: true });
  const preferences = {
    ...PREFERENCES,
    'browser.download.dir': downloads,
    'devtools.theme': theme === 'dark' ? 'dark' : 'light',
  };
  const lines = Object.entries(preferences).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`);
  writeFileSync(join(profile, 'user.js'), lines.join('\n'));
  const flags = ['--headless', '--marionette', '--remote-allow-system-access', '--no-remote', '--profile', profile];
  const env = { ...process.env, MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1', MOZ_REMOTE_SETTINGS_DEVTOOLS: '1' };
  const firefox = spawn(findBrowser('firefox'), flags, { stdio: 'ignore', env });
  process.once('exit', () => firefox.kill());

  const portFile = join(profile, 'MarionetteActivePort');
  const send = await connectMarionette(
    await eventually(() => existsSync(portFile) && Number(readFileSync(portFile, 'utf8'))),
  );
  await send('WebDriver:NewSession');
  const { value: extensionId } = await send('Addon:Install', { path: extensionFolder('firefox'), temporary: true });
  await send('WebDriver:Navigate', { url: 'data:text/html,<title>App</title>' });
  await send('Marionette:SetContext', { value: 'chrome' });
  const inWindow = async (body, ...args) =>
    (await send('WebDriver:ExecuteScript', { script: `return (async () => { ${body} })()`, args })).value;

  /** `browserElement` is source code that finds the document's <browser>. */
  async function surfaceOf(browserElement, urlPart, close = '') {
    const global = `(${browserElement})?.browsingContext?.currentWindowGlobal`;
    await eventually(() => inWindow(`return ${global}?.documentURI.spec.includes(arguments[0])`, urlPart));
    const withActor = (body, ...args) =>
      inWindow(
        `const actor = ${global}.getActor('MarionetteCommands');
         const find = (selector) => actor.findElement('css selector', selector, {});
         const capabilities = { toJSON: () => ({}) };
         ${body}`,
        ...args,
      );
    const type = (selector, text) =>
      withActor(
        'await actor.sendKeysToElement(await find(arguments[0]), arguments[1], capabilities)',
        selector,
        text.replaceAll('\n', KEYS.Enter),
      );
    return createSurface({
      evaluate: (fn, ...args) =>
        withActor(
          'return actor.executeScript(arguments[0], [], { timeout: 20000 })',
          `return (${fn})(...${JSON.stringify(args)})`,
        ),
      click: (selector) => withActor('await actor.clickElement(await find(arguments[0]), capabilities)', selector),
      type,
      upload: type,
      drop: (paths) => inWindow(dropScript(browserElement), paths),
      press: (...keys) =>
        withActor(
          'await actor.sendKeysToElement(await actor.getActiveElement(), arguments[0], capabilities)',
          keys.map((key) => KEYS[key] ?? key).join(''),
        ),
      screenshot: async (path) =>
        writeFileSync(path, (await send('WebDriver:TakeScreenshot', { full: false })).value, 'base64'),
      close: () => inWindow(close),
    });
  }

  /** By its id, since a tab's place changes once an earlier one has finished closing. */
  const tabWith = (id, urlPart) => surfaceOf(`gBrowser.browsers.find(({ browserId }) => browserId === ${id})`, urlPart);

  return {
    downloads,
    close: () => stopProcess(firefox),
    closeTabs: () => inWindow(`${POPUP}?.closest('panel')?.hidePopup(); gBrowser.removeTabs(gBrowser.tabs.slice(1))`),

    async openPanel() {
      await eventually(() => inWindow(OPEN_PANEL));
      return surfaceOf(
        `testPanelFrame.contentDocument.querySelector('browser')`,
        '/panel.html',
        'await testToolbox.destroy(); window.testToolbox = undefined',
      );
    },

    async openPopup() {
      await inWindow(OPEN_POPUP, extensionId);
      await eventually(() => inWindow(`return ${POPUP}?.closest('panel')?.state === 'open'`));
      return surfaceOf(POPUP, '/popup.html', `${POPUP}.closest('panel').hidePopup()`);
    },

    tabOpenedByPopup: () => surfaceOf('gBrowser.tabs.at(-1).linkedBrowser', '/panel.html?'),

    /** Installs another extension, and opens one of its pages. */
    async openOtherExtension(folder, file) {
      const { value: id } = await send('Addon:Install', { path: folder, temporary: true });
      const url = await inWindow('return WebExtensionPolicy.getByID(arguments[0]).getURL(arguments[1])', id, file);
      return { ...(await this.openPage(url)), uninstall: () => send('Addon:Uninstall', { id }) };
    },

    async openPage(url) {
      const id = await inWindow(
        `openTrustedLinkIn(arguments[0], 'tab'); return gBrowser.selectedBrowser.browserId`,
        url,
      );
      return tabWith(id, new URL(url).host);
    },
  };
}

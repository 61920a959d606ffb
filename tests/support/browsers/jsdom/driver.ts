import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { userEvent } from '@testing-library/user-event';
import { createSurface } from '../surface.ts';
import { loadPanel } from './page.ts';

const BUTTONS = { left: '[MouseLeft]', right: '[MouseRight]' };

const fileAt = (path) => new File([readFileSync(path)], basename(path));
/** In what `user.keyboard` takes, a bracket starts a key's name unless it is doubled. */
const literally = (text) => text.replace(/[{[]/g, '$&$&');

/** Drives the panel alone. It has no tabs, no popup, no sizes and no folders to drop. */
export function launchJsdom(profile) {
  const kept = { stored: new Map(), downloads: join(profile, 'downloads') };
  let page: Awaited<ReturnType<typeof loadPanel>> | undefined;
  let user: ReturnType<typeof userEvent.setup>;
  let clipboard = '';
  const find = (selector) => page.window.document.querySelector(selector) ?? assert.fail(`${selector} has gone`);
  const bubbling = (type) => new page.window.Event(type, { bubbles: true, cancelable: true });
  const close = () => page?.close();

  async function load() {
    close();
    page = await loadPanel(kept);
    // Without styles, nothing turns pointer events off.
    user = userEvent.setup({ document: page.window.document, pointerEventsCheck: 0 });
    page.window.navigator.clipboard.writeText = async (text) => {
      clipboard = text;
    };
  }

  /** A user acts on what has been painted, and by then its effects have run. */
  function painted() {
    const { requestAnimationFrame, setTimeout } = page.window;
    return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  }

  async function holding(keys, action) {
    await painted();
    for (const key of keys) await user.keyboard(`{${key}>}`);
    await action();
    for (const key of keys) await user.keyboard(`{/${key}}`);
  }

  const surface = createSurface({
    evaluate: async (fn, ...args) => new Function('window', `with (window) return (${fn})`)(page.window)(...args),
    click: (selector, { hold = [], button = 'left', count = 1 } = {}) =>
      holding(hold, () => user.pointer({ target: find(selector), keys: BUTTONS[button].repeat(count) })),
    async type(selector, text) {
      await painted();
      find(selector).focus();
      if (text) await user.keyboard(literally(text).replaceAll('\n', '{Enter}'));
    },
    press(...keys) {
      if (keys.join() === 'Control,v') return painted().then(() => user.paste(clipboard));
      const key = keys.at(-1);
      return holding(keys.slice(0, -1), () => user.keyboard(key.length > 1 ? `{${key}}` : literally(key)));
    },
    async upload(selector, path) {
      const input = Object.defineProperty(find(selector), 'files', { value: [fileAt(path)], configurable: true });
      for (const type of ['input', 'change']) input.dispatchEvent(bubbling(type));
    },
    async drop(paths) {
      await painted();
      const files = paths.map(fileAt);
      const items = files.map((file) => ({ kind: 'file', getAsFile: () => file, webkitGetAsEntry: () => null }));
      find('main').dispatchEvent(Object.assign(bubbling('drop'), { dataTransfer: { types: ['Files'], files, items } }));
    },
    close,
  });

  return {
    downloads: kept.downloads,
    close,
    async openPanel() {
      await load();
      return { ...surface, reload: load, pasted: async () => clipboard };
    },
  };
}

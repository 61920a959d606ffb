// The built panel in jsdom, with what jsdom lacks of a browser. Nothing is laid out, and no style applies.
import { resolveObjectURL } from 'node:buffer';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { JSDOM } from 'jsdom';
import { builtFile, runScripts, workerUntil } from './scripts.ts';

const ORIGIN = 'chrome-extension://jsdom';
const [WIDTH, HEIGHT] = [1280, 720];
const FOCUSABLE = ':is(button, input, select, textarea):enabled:not([hidden]), a[href], summary, [tabindex="0"]';

/** jsdom has versions of its own of these, which Node's `fetch` and a worker's messages would not take. */
const FROM_NODE = {
  AbortController,
  AbortSignal,
  Blob,
  DOMException,
  File,
  Headers,
  TextDecoder,
  TextEncoder,
  URL,
  URLSearchParams,
};

/** Every element is as large as the window, so a grid draws a screenful. */
function addSizes(window) {
  const { prototype } = window.Element;
  Object.defineProperties(prototype, { clientWidth: { value: WIDTH }, clientHeight: { value: HEIGHT } });
  prototype.scrollIntoView = () => {};
  prototype.scrollTo = function (scrollLeft, scrollTop) {
    Object.assign(this, { scrollLeft, scrollTop });
  };
  window.HTMLCanvasElement.prototype.getContext = () => null;
  class Observer {
    observe() {}
    disconnect() {}
  }
  Object.assign(window, {
    innerWidth: WIDTH,
    innerHeight: HEIGHT,
    ResizeObserver: Observer,
    IntersectionObserver: Observer,
  });
}

/** Nothing is painted, so a frame need not wait for a display. */
function addFrames(window) {
  window.requestAnimationFrame = (callback) => window.setTimeout(callback);
  window.cancelAnimationFrame = window.clearTimeout;
}

/** A modal dialog takes the focus, keeps it and gives it back. Esc cancels it. */
function addDialogs(window) {
  const { document, Event, HTMLElement, HTMLDialogElement } = window;
  const openers = new Map();
  const topmost = () => [...openers.keys()].findLast((dialog) => dialog.isConnected);
  const { focus } = HTMLElement.prototype;
  HTMLElement.prototype.focus = function () {
    if (topmost()?.contains(this) ?? true) focus.call(this);
  };
  HTMLDialogElement.prototype.showModal = function () {
    openers.set(this, document.activeElement);
    this.open = true;
    (this.querySelector(FOCUSABLE) ?? this).focus();
  };
  HTMLDialogElement.prototype.close = function () {
    const opener = openers.get(this);
    openers.delete(this);
    this.open = false;
    opener?.focus();
  };
  function cancelAtEscape(event) {
    const dialog = topmost();
    if (event.key !== 'Escape' || !dialog) return;
    // After the page's own listeners, which may prevent it.
    queueMicrotask(() => {
      if (!event.defaultPrevented && dialog.dispatchEvent(new Event('cancel', { cancelable: true }))) dialog.close();
    });
  }
  window.addEventListener('keydown', cancelAtEscape, { capture: true });
}

/** A field that was typed in reports its change at Enter, and not only when it is left. */
function addChangeAtEnter(window) {
  const typedIn = new WeakSet();
  window.addEventListener('input', ({ target }) => typedIn.add(target));
  window.addEventListener('change', ({ target }) => typedIn.delete(target));
  window.addEventListener('keypress', ({ key, target }) => {
    if (key === 'Enter' && target.matches('input') && typedIn.has(target))
      target.dispatchEvent(new window.Event('change', { bubbles: true }));
  });
}

/** Lets a listener take Node's `AbortSignal`. */
function addListenerSignals(window) {
  const { prototype } = window.EventTarget;
  const { addEventListener } = prototype;
  prototype.addEventListener = function (type, listener, options) {
    const target = this ?? window;
    options?.signal?.addEventListener('abort', () => target.removeEventListener(type, listener, options.capture));
    addEventListener.call(target, type, listener, options?.signal ? { ...options, signal: undefined } : options);
  };
}

/** An extension with permission for an address reads it without an `Origin`, and has one to write and to listen. */
function addNetwork(window, closed) {
  window.fetch = async (input, init) => {
    if (String(input).startsWith('/')) return new Response(readFileSync(builtFile(input)));
    const request = new Request(input, init);
    if (request.method !== 'GET') request.headers.set('Origin', ORIGIN);
    const signal = AbortSignal.any([request.signal, closed]);
    // A closed page hears nothing more, or it would try again.
    return fetch(request, { signal }).catch((error) =>
      closed.aborted ? new Promise(() => {}) : Promise.reject(error),
    );
  };
  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      super(url, { protocols, headers: { Origin: ORIGIN } });
      closed.addEventListener('abort', () => this.close());
    }
  };
}

/** A view waits for its style sheet to load, unless the page links to it already. */
function addSheetLinks(window) {
  const sheets = readdirSync(builtFile('assets')).filter((name) => name.endsWith('.css'));
  const links = sheets.map((name) => `<link rel="stylesheet" href="/assets/${name}">`);
  window.document.head.insertAdjacentHTML('beforeend', links.join(''));
}

function addDownloads(window, folder) {
  window.HTMLAnchorElement.prototype.click = async function () {
    const bytes = await resolveObjectURL(this.href).bytes();
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, this.download), bytes);
  };
}

/** `stored` holds JSON by key. */
function addExtensionStorage(window, stored) {
  const listeners = [];
  async function announce() {
    for (const listener of listeners) window.setTimeout(listener);
  }
  const local = {
    get: async () => Object.fromEntries([...stored].map(([key, json]) => [key, JSON.parse(json)])),
    set(items) {
      for (const [key, value] of Object.entries(items)) stored.set(key, JSON.stringify(value));
      return announce();
    },
    remove(key) {
      stored.delete(key);
      return announce();
    },
  };
  window.chrome = { storage: { local, onChanged: { addListener: (listener) => listeners.push(listener) } } };
}

/** What a script reaches without `window.` before it. jsdom has no web storage for an extension's origin. */
function globalsOf(window) {
  const names = [...Object.getOwnPropertyNames(window), ...Object.keys(window.EventTarget.prototype)];
  const usable = names.filter((name) => !/^(_|eval$|undefined$|\w+Storage$)/.test(name));
  return Object.fromEntries(usable.map((name) => [name, window[name]]));
}

/** Gives the window, and a function that closes it. What is in `stored` and `downloads` outlasts it. */
export async function loadPanel({ stored, downloads }) {
  const { window } = new JSDOM(readFileSync(builtFile('panel.html')), {
    url: `${ORIGIN}/panel.html`,
    pretendToBeVisual: true,
  });
  const closing = new AbortController();
  Object.assign(window, FROM_NODE, { Worker: workerUntil(closing.signal) });
  addSizes(window);
  addFrames(window);
  addDialogs(window);
  addChangeAtEnter(window);
  addListenerSignals(window);
  addNetwork(window, closing.signal);
  addSheetLinks(window);
  addDownloads(window, downloads);
  addExtensionStorage(window, stored);
  const paths = [...window.document.scripts].map((script) => script.getAttribute('src'));
  await runScripts(paths, globalsOf(window));
  return {
    window,
    close() {
      closing.abort();
      window.close();
    },
  };
}

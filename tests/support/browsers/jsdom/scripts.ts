// Runs the built extension's scripts in this thread, with a page's or a worker's globals in place of Node's.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { MessageChannel, receiveMessageOnPort, Worker as Thread } from 'node:worker_threads';
import { build } from 'vite';
import { extensionFolder } from '../../../../scripts/paths.ts';

/** By these, a library would take itself to be in Node. */
const HIDDEN = { process: undefined, Buffer: undefined, global: undefined, setImmediate: undefined };

export const builtFile = (path) => join(extensionFolder('chrome'), path);

/** Each page needs modules of its own, and Node keeps one of each. So they become the body of a function. */
async function compile(paths, parameters) {
  const entry = paths.map((path) => `import ${JSON.stringify(builtFile(path))};`).join('');
  const { output } = await build({
    configFile: false,
    logLevel: 'error',
    define: { 'import.meta.resolve': 'undefined' },
    plugins: [
      { name: 'entry', resolveId: (id) => (id === 'entry' ? id : null), load: (id) => (id === 'entry' ? entry : null) },
    ],
    build: { write: false, ssr: true, rolldownOptions: { input: 'entry', output: { codeSplitting: false } } },
  });
  const code = output[0].code.replace(/export \{\};\s*$/, '');
  return compileFunction(`'use strict'; return (async () => {${code}})()`, parameters, { filename: paths.at(-1) });
}

const made = new Map();

/** What one page or worker has compiled is warm for the next, which is most of what this saves over a browser. */
function once(key, make) {
  if (!made.has(key)) made.set(key, make());
  return made.get(key);
}

/** What `globals` lacks comes from Node. */
export async function runScripts(paths, globals) {
  const scope = { ...globals, ...HIDDEN };
  scope.globalThis = new Proxy({ ...scope }, { get: (own, name) => (name in own ? own : globalThis)[name] });
  scope.self = scope.globalThis;
  const program = await once(paths.join(), () => compile(paths, Object.keys(scope)));
  await program(...Object.values(scope));
}

/** Node reads a blob only with a promise, so another thread does that while this one waits. */
function startBlobReader() {
  const { port1, port2 } = new MessageChannel();
  const isRead = new Int32Array(new SharedArrayBuffer(4));
  const serve = ({ port, flag }) =>
    port.on('message', async (blob) => {
      port.postMessage(await blob.arrayBuffer());
      Atomics.store(flag, 0, 1);
      Atomics.notify(flag, 0);
    });
  const options = { eval: true, execArgv: [], workerData: { port: port2, flag: isRead }, transferList: [port2] };
  new Thread(`(${serve})(require('node:worker_threads').workerData)`, options).unref();
  return (blob) => {
    Atomics.store(isRead, 0, 0);
    port1.postMessage(blob);
    Atomics.wait(isRead, 0, 0);
    return receiveMessageOnPort(port1).message;
  };
}

const WORKER_GLOBALS = {
  FileReaderSync: class {
    readAsArrayBuffer = once('blob reader', startBlobReader);
  },
  // All that a worker fetches is SQLite.
  fetch: (url) => new URL(url).pathname,
  WebAssembly: Object.assign(Object.create(WebAssembly), {
    async instantiateStreaming(path, imports) {
      const module = await once(path, () => WebAssembly.compile(readFileSync(builtFile(path))));
      return { module, instance: await WebAssembly.instantiate(module, imports) };
    },
  }),
};

/** A `Worker` that ends when `closed` aborts. Messages are cloned as usual, but the page stands still while it works. */
export const workerUntil = (closed) =>
  class extends EventTarget {
    #port;

    constructor(location) {
      super();
      const { port1, port2 } = new MessageChannel();
      this.#port = port1.on('message', (data) => this.dispatchEvent(new MessageEvent('message', { data })));
      closed.addEventListener('abort', () => this.terminate());
      void runScripts([location.pathname], {
        ...WORKER_GLOBALS,
        location,
        postMessage: port2.postMessage.bind(port2),
        addEventListener: port2.addEventListener.bind(port2),
      });
    }

    postMessage(message, transfer) {
      this.#port.postMessage(message, transfer);
    }

    terminate() {
      this.#port.close();
    }
  };

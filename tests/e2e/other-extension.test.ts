import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { describeInBrowsers, test } from '../support/browsers/each-browser.ts';
import { mockServer } from '../support/mock-server.ts';
import { forThisTest, scratchFolder, startDemo, swiftPrefix } from '../support/servers.ts';
import { sampleServer } from '../support/shared-servers.ts';
import { LIVE } from './on-app.ts';
import { connectedPanel } from './steps.ts';

/** It has no permissions. Its policy only keeps Firefox from upgrading its requests to TLS. */
function writeExtension() {
  const folder = scratchFolder();
  const manifest = {
    manifest_version: 3,
    name: 'Other',
    version: '1',
    content_security_policy: { extension_pages: "script-src 'self'" },
  };
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
  writeFileSync(join(folder, 'other.html'), '<!doctype html><main>Other</main>');
  return folder;
}

/** These run in the other extension's page. */
const read = (url, init) =>
  window.fetch(url, init).then(
    (reply) => reply.text(),
    () => 'refused',
  );
const listen = (url, protocols) =>
  new Promise((resolve) => {
    const socket = new window.WebSocket(`${url.replace('http', 'ws')}/api/events`, protocols);
    socket.onmessage = ({ data }) => resolve(JSON.parse(data).type);
    socket.onclose = () => resolve('refused');
  });

const SERVERS = [
  { name: 'serve', start: sampleServer },
  ...(swiftPrefix ? [{ name: 'the demo', start: () => forThisTest(startDemo(['--write'])) }] : []),
];

describeInBrowsers('an extension with no permission', (launch) => {
  test.for(SERVERS)('gets nothing from $name, while ours reads and listens', async ({ start }) => {
    const [server, browser] = await Promise.all([start(), launch()]);
    const panel = await connectedPanel(browser, server.line);
    await panel.waitFor('.grid', 'Solaris');
    await panel.waitFor(LIVE);

    const other = await browser.openOtherExtension(writeExtension(), 'other.html');
    await other.waitFor('main', 'Other');
    // It does reach loopback, so each refusal below is the server's.
    const open = await mockServer((_, reply) => reply.setHeader('Access-Control-Allow-Origin', '*').end('open'));
    expect(await other.evaluate(read, open.url, {})).toBe('open');
    const { ticket } = await server.client.ticket();
    expect(await other.evaluate(listen, server.url, ['cdb', `ticket.${ticket}`])).toBe('hello');

    for (const path of ['/api/health', '/api/ticket', '/api/entities/Book', '/api/copy']) {
      expect(await other.evaluate(read, server.url + path, {}), path).toBe('refused');
    }
    expect(await other.evaluate(read, `${server.url}/api/ticket`, { mode: 'no-cors' })).toMatch(/^(refused)?$/);
    expect(await other.evaluate(listen, server.url, ['cdb'])).toBe('refused');

    const { rows, total } = await server.client.records('Tag');
    const post = { method: 'POST', body: JSON.stringify({ attrs: { name: 'planted' } }) };
    for (const init of [{}, { mode: 'no-cors' }, { headers: { 'Content-Type': 'application/json' } }]) {
      await other.evaluate(read, `${server.url}/api/entities/Tag`, { ...post, ...init });
    }
    await other.evaluate(read, `${server.url}/api/object?id=${encodeURIComponent(rows[0].id)}`, { method: 'DELETE' });
    expect(await server.client.records('Tag')).toMatchObject({ total, rows });
    await other.uninstall();
  });
});

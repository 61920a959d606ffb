import { expect, onTestFinished, test, vi } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { closedUrl, mockApp, mockServer, sendJson } from '../support/mock-server.ts';

const replying = async (status, body, options?) =>
  createClient({ ...options, url: (await mockServer((_, response) => sendJson(response, status, body))).url });

test('a closed port is unreachable', async () => {
  await expect(createClient({ url: await closedUrl() }).health()).rejects.toMatchObject({
    kind: 'unreachable',
    timedOut: false,
  });
});

test.each([
  ['never answers', () => {}],
  ['stalls in the body', (_, response) => response.write('{"ok":')],
])('a server that %s times out', async (_, handle) => {
  const client = createClient({ url: (await mockServer(handle)).url, timeoutMs: 50 });
  await expect(client.health()).rejects.toMatchObject({ kind: 'unreachable', timedOut: true });
});

test('aborting rejects with the reason, not as a failure of the server', async () => {
  const aborter = new AbortController();
  const reason = new Error('changed my mind');
  const { url } = await mockServer(() => aborter.abort(reason));
  await expect(createClient({ url }).entities({ signal: aborter.signal })).rejects.toBe(reason);
});

test('an error of ours is a refusal with its status, code and message', async () => {
  const client = await replying(403, { error: 'Host not allowed', code: 'forbidden_host' });
  await expect(client.health()).rejects.toMatchObject({
    kind: 'refused',
    status: 403,
    code: 'forbidden_host',
    message: 'Host not allowed',
  });
});

test('a 401 asks for a code, and says whether the one sent was wrong', async () => {
  const { url } = await mockServer(mockApp('shop', 'RIGHT'));
  await expect(createClient({ url }).health()).rejects.toMatchObject({
    kind: 'needs-code',
    appId: 'shop',
    wrongCode: false,
  });
  await expect(createClient({ url, token: 'WRONG' }).health()).rejects.toMatchObject({
    kind: 'needs-code',
    wrongCode: true,
  });
  expect((await createClient({ url, token: 'RIGHT' }).health()).app.id).toBe('shop');
});

test.each([
  [200, '<!doctype html>'],
  [200, { status: 'up' }],
  [404, 'Not Found'],
  [404, { error: 'Not Found' }],
  [403, { error: 'Forbidden' }],
  [401, { error: 'Unauthorized' }],
])('HTTP %i with %j is not one of our servers', async (status, body) => {
  await expect((await replying(status, body)).health()).rejects.toMatchObject({ kind: 'foreign' });
});

test('a redirect is not followed', async () => {
  const elsewhere = await mockServer(mockApp('other'));
  const { url } = await mockServer((_, response) =>
    response.writeHead(302, { Location: `${elsewhere.url}/api/health` }).end(),
  );
  await expect(createClient({ url, token: 'CODE' }).health()).rejects.toMatchObject({ kind: 'foreign' });
  expect(elsewhere.requests).toEqual([]);
});

test('a reply that breaks the protocol names the place', async () => {
  const client = await replying(200, { entity: 'A', total: 1, offset: 0, limit: 1, rows: [{ id: 7 }] });
  await expect(client.records('A')).rejects.toThrow('rows.0.id');
});

test('values keep every digit, and attributes keep any name', async () => {
  const attrs =
    '{"big":9007199254740993,"low":-9223372036854775808,"third":0.3333333333333333,"constructor":"Lotus","prototype":true}';
  const client = await replying(200, `{"id":"x","entity":"Car","attrs":${attrs},"relationships":[]}`);
  expect(Object.entries((await client.object('x')).attrs)).toEqual([
    ['big', 9007199254740993n],
    ['low', -9223372036854775808n],
    ['third', 1 / 3],
    ['constructor', 'Lotus'],
    ['prototype', true],
  ]);
});

test('a query is percent-encoded, with no plus for a space', async () => {
  const server = await mockServer((_, response) =>
    sendJson(response, 200, { entity: 'A', total: 0, offset: 0, limit: 1, rows: [] }),
  );
  await createClient({ url: server.url }).records('A/B', { ctx: 'Main Store & Sync', search: 'a+b %41' });
  expect(server.requests[0].url).toBe('/api/entities/A%2FB?ctx=Main%20Store%20%26%20Sync&search=a%2Bb%20%2541');
});

test('when another app takes the port, it is sent neither the request nor the code', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const first = await mockServer(mockApp('shop', 'SECRET'));
  const client = createClient({ url: first.url, token: 'SECRET', appId: 'shop' });
  await client.health();
  await first.stop();
  const second = await mockServer(mockApp('notes', 'OTHER'), first.port);
  vi.advanceTimersByTime(1000);
  // The first try may still meet the old server's closed socket.
  await expect.poll(() => client.entities().catch(({ kind }) => kind)).toBe('other-app');
  expect(second.requests).toEqual([{ url: '/api/health', authorization: undefined }]);
});

test('events reject if the app is absent, or wants its code', async () => {
  const listen = (url) => createClient({ url }).events({ onEvent() {} });
  await expect(listen(await closedUrl())).rejects.toMatchObject({ kind: 'unreachable' });
  await expect(listen((await mockServer(mockApp('shop', 'CODE'))).url)).rejects.toMatchObject({ kind: 'needs-code' });
});

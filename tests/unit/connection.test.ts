import { expect, onTestFinished, test } from 'vitest';
import { createConnection } from '../../lib/state/connection.ts';
import { createDevices } from '../../lib/state/devices.ts';
import { createResource } from '../../lib/state/resource.ts';
import { memoryStorage } from '../support/memory-storage.ts';
import { mockApp, mockServer } from '../support/mock-server.ts';

function setUp() {
  const devices = createDevices(memoryStorage());
  return { devices, connection: createConnection(devices) };
}

test('a slow reply that arrives after a newer one is dropped', async () => {
  const resource = createResource();
  const slow = Promise.withResolvers();
  const overtaken = resource.load(() => slow.promise);
  await resource.load(async () => 'newer');
  slow.resolve('older');
  await overtaken;
  expect(resource.data.value).toBe('newer');
});

test('a typed address asks for its code once, and not after a typing mistake is mended', async () => {
  const { connection } = setUp();
  const { url } = await mockServer(mockApp('shop', 'SECRET'));
  await connection.connectToAddress(url);
  expect(connection.error.value).toMatchObject({ kind: 'needs-code', wrongCode: false });
  await connection.submitCode('WRONG');
  expect(connection.error.value).toMatchObject({ kind: 'needs-code', wrongCode: true });
  await connection.submitCode('SECRET');
  connection.disconnect();
  await connection.connectToAddress(url);
  expect(connection.session.value.health.app.id).toBe('shop');
});

test('a saved code is not offered to another app at the same address', async () => {
  const { connection } = setUp();
  const shop = await mockServer(mockApp('shop', 'SECRET'));
  await connection.connectToAddress(`${shop.url}/#token=SECRET`);
  await shop.stop();
  const notes = await mockServer(mockApp('notes', 'OTHER'), shop.port);
  await expect
    .poll(() => connection.connectToAddress(notes.url).then(() => connection.error.value?.appId))
    .toBe('notes');
  expect(notes.requests.filter(({ authorization }) => authorization)).toEqual([]);
});

test('the connection follows the pin, and stays when the pin is taken away', async () => {
  const { devices, connection } = setUp();
  for (const app of ['shop', 'notes']) await connection.connectToAddress((await mockServer(mockApp(app))).url);
  onTestFinished(connection.followPin());
  await devices.pin(devices.all.value.find(({ appId }) => appId === 'shop').id);
  await expect.poll(() => connection.session.value?.health.app.id).toBe('shop');
  await devices.pin(undefined);
  expect(connection.session.value.health.app.id).toBe('shop');
});

test('reconnecting does not bring back a removed device', async () => {
  const { devices, connection } = setUp();
  await connection.connectToAddress((await mockServer(mockApp('shop'))).url);
  await devices.remove(connection.session.value.device.id);
  expect(await connection.reconnect()).toBeDefined();
  expect(devices.all.value).toEqual([]);
});

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { extensionFolder, ROOT } from '../../scripts/paths.ts';
import { forThisTest, start } from '../support/servers.ts';

test('with no browser, the launcher prints the address and the built extensions, and keeps serving', async () => {
  const command = [process.execPath, join(ROOT, 'scripts/start.ts'), '--port', '0'];
  const server = await forThisTest(start(command, { CHROME_PATH: '/nonexistent', FIREFOX_PATH: '/nonexistent' }));
  await expect.poll(server.output, { timeout: 20_000 }).toContain('Press Ctrl+C');
  expect(server.output()).toContain(extensionFolder('chrome'));
  expect(server.output()).toContain(extensionFolder('firefox'));
  expect((await server.client.records('Book')).total).toBe(20);
  await server.stop();
  await expect(server.client.health()).rejects.toMatchObject({ kind: 'unreachable' });
});

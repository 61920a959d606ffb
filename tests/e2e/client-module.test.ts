import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { exports } from '../../package.json' with { type: 'json' };
import { ROOT } from '../../scripts/paths.ts';
import { describeInChromium, test } from '../support/browsers/each-browser.ts';
import { mockServer } from '../support/mock-server.ts';
import { forThisTest, startDemo, swiftPrefix } from '../support/servers.ts';

const pageFor = (url) => `<!doctype html><main></main><script type="module">
  import { connect, parsePredicate, scopeOf } from '/client.js';
  const client = await connect(${JSON.stringify(url)});
  const filter = parsePredicate('name == "typical"', scopeOf(await client.entities(), 'Specimen'));
  const { rows } = await client.records('Specimen', { filter });
  client.events({ onEvent: ({ type }) => document.querySelector('main').append(type, ' ', rows[0].attrs.int64, ' ') });
</script>`;

describeInChromium.repeatedInFirefox('the client module', (launch) => {
  test.skipIf(!swiftPrefix)('queries and listens from a page of the user’s own, with no bundler', async () => {
    const module = readFileSync(join(ROOT, exports['./client'].default));
    const site = await mockServer(({ url }, response) => {
      const [type, body] = url === '/client.js' ? ['text/javascript', module] : ['text/html', pageFor(app.line)];
      response.writeHead(200, { 'Content-Type': type }).end(body);
    });
    const app = await forThisTest(startDemo(['--auth', 'always', '--allow-origin', site.url]));
    const page = await (await launch()).openPage(site.url);
    await expect.poll(() => page.text('main')).toContain('hello 9007199254740993');
  });
});

import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { build as buildWithVite } from 'vite';
import { build } from 'wxt';
import { CLI, ROOT } from '../paths.ts';
import type { BuildOptions } from './committed-file.ts';
import { buildOpenApi } from './openapi.ts';
import { buildPage } from './page.ts';

export async function buildAll(options: BuildOptions = {}): Promise<void> {
  for (const browser of ['chrome', 'firefox']) await build({ root: ROOT, browser });
  await buildPage(options);
  buildOpenApi(options);
  await buildWithVite({ root: ROOT, configFile: join(ROOT, 'scripts/build/cli.config.ts') });
  chmodSync(CLI, 0o755);
}

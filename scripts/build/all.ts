import { chmodSync } from 'node:fs';
import { build } from 'wxt';
import { CLI, ROOT } from '../paths.ts';
import type { BuildOptions } from './committed-file.ts';
import { buildOpenApi } from './openapi.ts';
import { buildPackage } from './package.js';
import { buildPage } from './page.ts';
import { checkStartUpSize } from './start-up.ts';

export async function buildAll(options: BuildOptions = {}): Promise<void> {
  for (const browser of ['chrome', 'firefox']) await build({ root: ROOT, browser });
  checkStartUpSize();
  await buildPage(options);
  buildOpenApi(options);
  buildPackage();
  chmodSync(CLI, 0o755);
}

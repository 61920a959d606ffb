import { build } from 'wxt';
import { ROOT, SAMPLE_STORE } from '../paths.ts';
import { writeStore } from '../sample/write-store.ts';
import { buildCli } from './cli.ts';
import type { BuildOptions } from './committed-file.ts';
import { buildOpenApi } from './openapi.ts';
import { buildPage } from './page.ts';

export async function buildAll(options: BuildOptions = {}): Promise<void> {
  for (const browser of ['chrome', 'firefox']) await build({ root: ROOT, browser });
  await buildPage(options);
  buildOpenApi(options);
  await buildCli();
  writeStore(SAMPLE_STORE);
}

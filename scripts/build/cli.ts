import { chmodSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { build } from 'vite';
import { CLI, ROOT } from '../paths.ts';

/** One file for Node 20, which needs only the SQLite module beside it. */
export async function buildCli(): Promise<void> {
  await build({
    root: ROOT,
    configFile: false,
    publicDir: false,
    logLevel: 'warn',
    ssr: { noExternal: true, external: ['@photostructure/sqlite'] },
    build: {
      ssr: 'lib/cli/main.ts',
      target: 'node20',
      outDir: dirname(CLI),
      rolldownOptions: { output: { entryFileNames: basename(CLI), banner: '#!/usr/bin/env node' } },
    },
  });
  chmodSync(CLI, 0o755);
}

import { defineConfig } from 'vite';

/**
 * The command line for Node 20, which needs only the SQLite module beside it. This is a config file because an
 * install from git builds it with the user's own Node, which may not run TypeScript.
 */
export default defineConfig({
  publicDir: false,
  logLevel: 'warn',
  ssr: { noExternal: true, external: ['@photostructure/sqlite'] },
  // Keeps `ws` from looking for its optional native modules.
  define: { 'process.env.WS_NO_BUFFER_UTIL': '"1"', 'process.env.WS_NO_UTF_8_VALIDATE': '"1"' },
  build: {
    ssr: true,
    target: 'node20',
    outDir: '.output/cli',
    license: { fileName: 'licenses.md' },
    rolldownOptions: {
      input: { 'coredata-browser': 'lib/cli/main.ts', query: 'lib/cli/server/query-main.ts' },
      output: {
        chunkFileNames: '[name]-[hash].js',
        banner: ({ name }) => (name === 'coredata-browser' ? '#!/usr/bin/env node' : ''),
      },
    },
  },
});

import { defineConfig } from 'vite';

/**
 * The command line and the package's entries for Node 20, which need only the SQLite module beside them. They are one
 * build so that they share their error classes. This is a config file because an install from git builds it with the
 * user's own Node, which may not run TypeScript.
 */
export default defineConfig({
  publicDir: false,
  logLevel: 'warn',
  ssr: { noExternal: true, external: ['@photostructure/sqlite'] },
  // Keeps `ws` from looking for its optional native modules.
  define: { 'process.env.WS_NO_BUFFER_UTIL': '"1"', 'process.env.WS_NO_UTF_8_VALIDATE': '"1"' },
  build: {
    ssr: true,
    // Node reads all of it at each start.
    minify: true,
    target: 'node20',
    outDir: '.output/cli',
    license: { fileName: 'licenses.md' },
    rolldownOptions: {
      input: {
        'coredata-browser': 'lib/cli/main.ts',
        query: 'lib/cli/server/query-main.ts',
        client: 'lib/exports/client-node.ts',
        store: 'lib/exports/store.ts',
      },
      output: {
        chunkFileNames: '[name]-[hash].js',
        banner: ({ name }) => (name === 'coredata-browser' ? '#!/usr/bin/env node' : ''),
      },
    },
  },
});

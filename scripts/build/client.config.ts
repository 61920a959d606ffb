import { defineConfig } from 'vite';

/** `coredata-browser/client` for browsers: one module that imports nothing, so that it needs no bundler. */
export default defineConfig({
  publicDir: false,
  logLevel: 'warn',
  build: {
    target: ['chrome123', 'firefox140', 'safari17.5'],
    outDir: '.output/browser',
    minify: false,
    license: { fileName: 'licenses.md' },
    lib: { entry: 'lib/exports/client.ts', formats: ['es'], fileName: 'client' },
  },
});

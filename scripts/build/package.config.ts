import { readdirSync, readFileSync } from 'node:fs';
import xmldom from '@xmldom/xmldom';
import { defineConfig, type Plugin, type UserConfig } from 'vite';

const license = { fileName: 'licenses.md' };

/** For Node 20, with only the SQLite module beside it. */
const forNode = (build: UserConfig['build']): UserConfig => ({
  ssr: { noExternal: true, external: ['@photostructure/sqlite'] },
  // Keeps `ws` from looking for its optional native modules.
  define: { 'process.env.WS_NO_BUFFER_UTIL': '"1"', 'process.env.WS_NO_UTF_8_VALIDATE': '"1"' },
  build: { ssr: true, target: 'node20', license, ...build },
});

const markAsCommonJs: Plugin = {
  name: 'mark-as-commonjs',
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'package.json', source: '{ "type": "commonjs" }\n' });
  },
};

const LAZY_XMLDOM = '\0lazy-xmldom.cjs';

/** xmldom builds a table of HTML's entities as it loads, and most processes parse no XML. */
const loadXmldomOnFirstUse: Plugin = {
  name: 'load-xmldom-on-first-use',
  enforce: 'pre',
  resolveId: (id, importer) => (id === '@xmldom/xmldom' && importer !== LAZY_XMLDOM ? LAZY_XMLDOM : undefined),
  load(id) {
    if (id !== LAZY_XMLDOM) return undefined;
    const getter = (name: string) => `get ${name}() { return require('@xmldom/xmldom').${name}; }`;
    return `module.exports = { ${Object.keys(xmldom).map(getter).join()} };`;
  },
};

const PAGE_FOLDER = 'native-agent/Sources/CoreDataBrowser/Resources';

/** `serve` sends the same files as the agent. */
const withPage: Plugin = {
  name: 'with-page',
  generateBundle() {
    for (const name of readdirSync(PAGE_FOLDER)) {
      this.emitFile({ type: 'asset', fileName: `page/${name}`, source: readFileSync(`${PAGE_FOLDER}/${name}`) });
    }
  },
};

const PARTS: Record<string, UserConfig> = {
  // Minified CommonJS starts soonest, and starting is most of a small query.
  cli: {
    plugins: [loadXmldomOnFirstUse],
    ...forNode({
      outDir: '.output/cli',
      minify: true,
      emitAssets: true,
      rolldownOptions: {
        input: {
          'coredata-browser': 'lib/cli/main.ts',
          command: 'lib/cli/command-main.ts',
          query: 'lib/server/query-main.ts',
          copier: 'lib/server/copier-main.ts',
          snapshots: 'lib/server/snapshots-main.ts',
          writer: 'lib/server/writer-main.ts',
          checker: 'lib/hosts/node/checker-main.ts',
          integrity: 'lib/hosts/node/integrity-main.ts',
        },
        plugins: [markAsCommonJs, withPage],
        output: {
          format: 'cjs',
          strict: true,
          entryFileNames: '[name].js',
          chunkFileNames: '[name]-[hash].js',
          banner: ({ name }) => (name === 'coredata-browser' ? '#!/usr/bin/env node' : ''),
        },
      },
    }),
  },

  // One build for both entries, so that they share their error classes.
  node: forNode({
    outDir: '.output/node',
    rolldownOptions: {
      input: { client: 'lib/exports/client-node.ts', store: 'lib/exports/store.ts' },
      output: { chunkFileNames: '[name]-[hash].js' },
    },
  }),

  // One module that imports nothing, so that it needs no bundler.
  browser: {
    build: {
      target: ['chrome123', 'firefox140', 'safari17.5'],
      outDir: '.output/browser',
      minify: false,
      license,
      lib: { entry: 'lib/exports/client.ts', formats: ['es'], fileName: 'client' },
    },
  },
};

/**
 * Builds the part of the npm package that the mode names. This is a config file because an install from git builds
 * with the user's own Node, which may not run TypeScript.
 */
export default defineConfig(({ mode }) => ({ publicDir: false, logLevel: 'warn', ...PARTS[mode] }));

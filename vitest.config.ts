import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const PATIENT = { poll: { timeout: 40_000 } };

/** Tests start the command line hundreds of times, and starting is most of its work. */
const QUICK_START = {
  NODE_COMPILE_CACHE: `${import.meta.dirname}/.output/compile-cache`,
  // Node would read these certificates at each start, and only the install suite speaks TLS.
  NODE_EXTRA_CA_CERTS: '',
};

const project = (name: string, options = {}) => ({
  test: {
    name,
    include: [`tests/${name}/**/*.test.ts`],
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // A worker keeps its modules, and its browsers, from one file to the next.
    isolate: false,
    env: QUICK_START,
    setupFiles: ['tests/support/own-home.ts'],
    ...options,
  },
});

export default defineConfig({
  test: {
    // Most tests keep other processes busy too. `scripts/test.ts` gives fewer to suites that run together.
    maxWorkers: Math.max(2, Math.floor(availableParallelism() / 2)),
    projects: [
      project('unit'),
      project('cli', { expect: PATIENT }),
      project('contract', { expect: PATIENT }),
      project('stores'),
      project('install', { testTimeout: 600_000, hookTimeout: 600_000, env: {} }),
      project('network', { expect: PATIENT }),
      // In UTC, a date that is shown in the wrong zone would look right.
      project('e2e', { expect: PATIENT, testTimeout: 240_000, env: { ...QUICK_START, TZ: 'America/New_York' } }),
    ],
  },
});

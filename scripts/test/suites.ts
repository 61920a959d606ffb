import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { extensionFolder, REAL_STORES_FOLDER, ROOT } from '../paths.ts';
import { CHROME, FIREFOX, NETWORK_NAMESPACES, SWIFT, type Tool } from '../tools/catalog.ts';
import { findSwiftPrefix } from '../tools/swift.ts';
import type { Inputs } from './last-pass.ts';

export interface Suite {
  name: string;
  /** Without one of these, nothing of the suite runs. */
  needs?: Tool[];
  /** Without one of these, the rest of the suite still runs. */
  uses?: Tool[];
  /** Why the suite has nothing to run on this machine, which is no failure. */
  skipReason?(): string | undefined;
  /** It builds for itself. Once it has passed, it runs again after these change, by name, or for a release. */
  inputs?: Inputs;
  commands(): string[][];
}

const isLinux = process.platform === 'linux';
const swift = (...args: string[]) => [...(findSwiftPrefix() ?? []), 'swift', ...args];
const REPORTERS = ['--reporter=default', '--reporter=./scripts/test/failure-reporter.ts'];
const vitest = (project: string, ...options: string[]) => [
  'vitest',
  'run',
  '--project',
  project,
  ...REPORTERS,
  ...options,
];
/** One file may hold tests of both kinds. Apart, a worker starts either the browsers or jsdom, and not both. */
const [IN_JSDOM, IN_BROWSERS] = ['\\(jsdom\\)', '^(?!.*\\(jsdom\\))'];
// Apple's SDKs change their warnings from one Xcode to the next.
const STRICTNESS = isLinux ? ['-Xswiftc', '-warnings-as-errors'] : [];
// Debug information and an index of the system's modules take time to write. The sanitizer's build keeps them.
const LEAN = isLinux ? ['-debug-info-format', 'none', '-Xswiftc', '-index-ignore-system-modules'] : [];
const SANITIZED = ['--sanitize=thread', '--scratch-path', '.build/tsan'];

const NEW_CHECKOUT_TESTS = 'tests/install/new-checkout.test.ts';

function swiftVersion(): string {
  const [command = '', ...args] = swift('--version');
  return spawnSync(command, args, { encoding: 'utf8' }).stdout;
}

/** The page changes with every view, and the `swift` suite tests that it is served. */
const AGENT: Inputs = {
  include: ['Package.swift', 'Snippets/**', 'native-agent/**', 'scripts/*.sh', 'scripts/test/suites.ts'],
  exclude: ['**/*.md', '**/Resources/*.gz', '**/Resources/lab.*'],
  versions: swiftVersion,
};

/** The `install` suite packs and runs the product's own code every time. */
const INSTALLING: Inputs = {
  include: ['*.json', '*.config.ts', '.gitignore', 'docs/command-line.md', 'scripts/**', 'tests/install/**'],
  versions: () => process.version,
};

/** The demo app, which several suites run, and if asked the Swift tests. */
export const buildSwift = ({ withTests }: { withTests: boolean }) =>
  swift('build', ...(withTests ? ['--build-tests'] : ['--product', 'Demo']), ...STRICTNESS, ...LEAN);

/** Runs the tests that were built in `folder`. On Linux they get the limits that a Mac has by itself. */
function runSwiftTests(folder: string, options: string[] = []): string[] {
  if (!isLinux) return swift('test', '--skip-build', ...options);
  // Glibc gives each new thread a stack of this size. The compiler needs more, so only the built tests get it.
  const limited = 'ulimit -s 512 && ulimit -n 256 && CDB_APPLE_LIMITS=1 exec "$0"';
  return [...(findSwiftPrefix() ?? []), 'sh', '-c', limited, `${folder}/debug/CoreDataBrowserPackageTests.xctest`];
}

/** Only Swift's root folder is sure to have GNUstep. */
function checkCatcher(): string[][] {
  const prefix = findSwiftPrefix() ?? [];
  return prefix.length > 0 ? [[...prefix, join(ROOT, 'scripts/check-exception-catcher.sh')]] : [];
}

/**
 * In the order in which they start. The longest is first, so that the others run beside it. The next two need no
 * tool that a new machine must wait for. The last two keep every core busy even alone.
 */
export const SUITES: Suite[] = [
  { name: 'e2e', uses: [SWIFT, CHROME, FIREFOX], commands: () => [vitest('e2e', '-t', IN_BROWSERS)] },
  { name: 'cli', commands: () => [vitest('cli')] },
  { name: 'unit', commands: () => [vitest('unit')] },
  {
    name: 'sanitizer',
    needs: [SWIFT],
    inputs: AGENT,
    commands: () => [
      swift('build', '--build-tests', ...SANITIZED, ...STRICTNESS),
      runSwiftTests('.build/tsan', SANITIZED),
    ],
  },
  { name: 'panel', uses: [SWIFT], commands: () => [vitest('e2e', '-t', IN_JSDOM)] },
  {
    name: 'stores',
    skipReason: () =>
      existsSync(join(REAL_STORES_FOLDER, 'manifest.json'))
        ? undefined
        : `there are no stores in ${REAL_STORES_FOLDER}`,
    commands: () => [vitest('stores')],
  },
  { name: 'checkout', inputs: INSTALLING, commands: () => [vitest('install', NEW_CHECKOUT_TESTS)] },
  { name: 'contract', uses: [SWIFT], commands: () => [vitest('contract')] },
  {
    name: 'swift',
    needs: [SWIFT],
    commands: () => [
      swift('format', 'lint', '--strict', '--recursive', 'Package.swift', 'Snippets', 'native-agent'),
      runSwiftTests('.build'),
      ...(isLinux ? [[process.execPath, 'scripts/check-apple-branches.ts', '.build/debug']] : []),
      ...checkCatcher(),
    ],
  },
  {
    name: 'network',
    needs: [SWIFT, NETWORK_NAMESPACES],
    skipReason: () => (isLinux ? undefined : 'only Linux has network namespaces'),
    commands: () => [vitest('network')],
  },
  {
    name: 'dependency',
    needs: [SWIFT],
    inputs: AGENT,
    commands: () => [[join(ROOT, 'scripts/check-swift-consumer.sh'), ...(findSwiftPrefix() ?? [])]],
  },
  { name: 'install', commands: () => [vitest('install', '--exclude', NEW_CHECKOUT_TESTS)] },
  {
    name: 'lint',
    commands: () => [
      ['biome', 'ci', '--error-on-warnings'],
      ['tsc', '--incremental', '--tsBuildInfoFile', '.output/lint.tsbuildinfo'],
      ['web-ext', 'lint', '--source-dir', extensionFolder('firefox')],
    ],
  },
];

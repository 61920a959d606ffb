import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { findBrowser } from './browsers.ts';
import { findExecutable, isRoot } from './executables.ts';
import { run } from './run.ts';
import { findSwiftPrefix, SWIFT_ROOT_SCRIPT } from './swift.ts';

export interface Tool {
  name: string;
  isPresent(): boolean;
  installOnDebian(): void;
  howToGet: string;
}

const SERVICE_POLICY = '/usr/sbin/policy-rc.d';

function aptInstall(...packages: string[]): void {
  // Tests run their own daemons in a namespace; installing one must not start it on the real network.
  const ownsPolicy = !existsSync(SERVICE_POLICY);
  if (ownsPolicy) writeFileSync(SERVICE_POLICY, '#!/bin/sh\nexit 101\n', { mode: 0o755 });
  try {
    run(['apt-get', 'update', '-qq']);
    run(['apt-get', 'install', '-y', '-qq', '--no-install-recommends', ...packages], {
      DEBIAN_FRONTEND: 'noninteractive',
    });
  } finally {
    if (ownsPolicy) rmSync(SERVICE_POLICY);
  }
}

export const CHROME: Tool = {
  name: 'Chrome or Chromium',
  isPresent: () => findBrowser('chrome') !== undefined,
  installOnDebian: () => aptInstall('chromium', 'fonts-dejavu-core'),
  howToGet: 'Install it, or set CHROME_PATH to its executable.',
};

export const FIREFOX: Tool = {
  name: 'Firefox',
  isPresent: () => findBrowser('firefox') !== undefined,
  installOnDebian: () => aptInstall('firefox-esr', 'fonts-dejavu-core'),
  howToGet: 'Install it, or set FIREFOX_PATH to its executable.',
};

export const SWIFT: Tool = {
  name: 'Swift',
  isPresent: () => findSwiftPrefix() !== undefined,
  installOnDebian: () => run([SWIFT_ROOT_SCRIPT, 'install']),
  howToGet: 'Install Xcode 16 or later, or Swift 6 from swift.org.',
};

export const NETWORK_NAMESPACES: Tool = {
  name: 'Avahi and network namespaces',
  isPresent: () => isRoot && ['ip', 'nsenter', 'dbus-daemon', 'avahi-daemon'].every((name) => findExecutable(name)),
  installOnDebian: () => aptInstall('iproute2', 'dbus-daemon', 'avahi-daemon'),
  howToGet: 'Run as root on Linux, with iproute2, dbus-daemon and avahi-daemon installed.',
};

export const SQLITE: Tool = {
  name: 'The sqlite3 command',
  isPresent: () => findExecutable('sqlite3') !== undefined,
  installOnDebian: () => aptInstall('sqlite3'),
  howToGet: 'Install SQLite’s command line.',
};

export const SQLDIFF: Tool = {
  name: 'The sqldiff command',
  isPresent: () => findExecutable('sqldiff') !== undefined,
  installOnDebian: () => aptInstall('sqlite3-tools'),
  howToGet: 'Install SQLite’s tools, or with Homebrew sqldiff.',
};

export const TOOLS = [SWIFT, CHROME, FIREFOX, NETWORK_NAMESPACES];
export const canInstall = isRoot && existsSync('/etc/debian_version');

/** Installs a missing tool where that is possible, and says whether it is there now. */
export function ensure(tool: Tool): boolean {
  if (tool.isPresent()) return true;
  if (!canInstall) return false;
  console.log(`${tool.name}: not found. Installing from Debian's packages…`);
  tool.installOnDebian();
  return tool.isPresent();
}

import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lastPass } from '../../scripts/test/last-pass.ts';
import { writeFiles } from '../support/containers.ts';
import { scratchFolder } from '../support/servers.ts';

const INPUTS = { include: ['agent/**'], exclude: ['agent/Resources/**'], versions: () => 'Swift 6.0' };
const ask = (root, inputs = {}) => lastPass(root, 'sanitizer', { ...INPUTS, ...inputs });
const newCheckout = () => writeFiles(scratchFolder(), { 'agent/Server/A.swift': 'a', 'agent/Resources/lab.js': 'b' });

function checkoutThatPassed() {
  const root = newCheckout();
  ask(root).keep(true);
  return root;
}

test('a suite runs in a new checkout, and its pass outlasts edits to what it does not check', () => {
  expect(ask(newCheckout()).stillHolds).toBe(false);
  const root = writeFiles(checkoutThatPassed(), { 'agent/Resources/lab.js': 'new', 'lib/view.ts': 'new' });
  expect(ask(root).stillHolds).toBe(true);
  expect(lastPass(root, 'dependency', INPUTS).stillHolds).toBe(false);
});

test.each([
  ['edited', (root) => writeFiles(root, { 'agent/Server/A.swift': 'b' })],
  ['added', (root) => writeFiles(root, { 'agent/New/B.swift': '' })],
  ['renamed', (root) => renameSync(join(root, 'agent/Server/A.swift'), join(root, 'agent/Server/B.swift'))],
  ['removed', (root) => rmSync(join(root, 'agent/Server/A.swift'))],
])('it runs again after a file is %s', (_, change) => {
  const root = checkoutThatPassed();
  change(root);
  expect(ask(root).stillHolds).toBe(false);
});

test('it runs again with another version of a tool', () => {
  expect(ask(checkoutThatPassed(), { versions: () => 'Swift 6.1' }).stillHolds).toBe(false);
});

test('a failure cancels an earlier pass of the same files', () => {
  const root = checkoutThatPassed();
  ask(root).keep(false);
  expect(ask(root).stillHolds).toBe(false);
});

test('a run during which a file changed counts for neither version', () => {
  const root = newCheckout();
  const running = ask(root);
  writeFiles(root, { 'agent/Server/A.swift': 'b' });
  running.keep(true);
  expect(ask(root).stillHolds).toBe(false);
  expect(ask(writeFiles(root, { 'agent/Server/A.swift': 'a' })).stillHolds).toBe(false);
});

import { describe, test } from 'vitest';
import { isRelease } from '../support/release.ts';
import { expectGitInstalls, expectTarballInstalls } from './installing.ts';
import { bareMachine, NPM } from './machine.ts';

// The tests of the library and of a new checkout do the same on npm 11.
describe.runIf(isRelease)('with no compiler', () => {
  test.each([NPM[10], NPM[12]])('the documented command installs a tarball on npm %s', async (version) => {
    await expectTarballInstalls(bareMachine(version));
  });

  test.each([NPM[10], NPM[12]])('the documented command installs from a git URL on npm %s', async (version) => {
    await expectGitInstalls(bareMachine(version));
  });
});

import { join } from 'node:path';
import { describe, test } from 'vitest';
import { isRelease } from '../support/release.ts';
import { scratchFolder } from '../support/servers.ts';
import { expectGitInstalls, expectItServes, expectTarballInstalls } from './installing.ts';
import { bareMachine, NPM, repository, run } from './machine.ts';

// The library's test installs a tarball on npm 11. An install from git first installs every development dependency.
describe.runIf(isRelease)('with no compiler', () => {
  test.each([NPM[10], NPM[12]])('the documented command installs a tarball on npm %s', async (version) => {
    await expectTarballInstalls(bareMachine(version));
  });

  test.each(Object.values(NPM))('the documented command installs from a git URL on npm %s', async (version) => {
    await expectGitInstalls(bareMachine(version));
  });

  test('it installs from a git URL into a project', async () => {
    const env = bareMachine(NPM[11]);
    const project = scratchFolder();
    run(project, env, 'npm', 'install', '--prefix', project, `git+file://${repository()}`);
    await expectItServes(join(project, 'node_modules/.bin/coredata-browser'), env);
  });
});

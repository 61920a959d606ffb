import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { ROOT } from '../../scripts/paths.ts';
import { appFiles, writeScratchFile } from '../support/containers.ts';
import { listenTo } from '../support/listener.ts';
import { forThisTest, scratchFolder, start } from '../support/servers.ts';
import { installedCheckout, repository, run } from './machine.ts';

const [FROM_TARBALL, FROM_GIT] = readFileSync(join(ROOT, 'docs/command-line.md'), 'utf8').match(/^npm .*--global.*$/gm);

export async function expectItServes(executable, env) {
  const zip = writeScratchFile('App.zip', zipSync(appFiles()));
  const { client, url } = await forThisTest(start([executable, 'serve', zip, '--port', '0'], env));
  expect((await client.records('Tag', { sort: 'name', search: 'E' })).rows.map(({ summary }) => summary)).toContain(
    'new',
  );
  expect((await listenTo(client)).hello.type).toBe('hello');
  const html = await (await fetch(url)).text();
  expect(html).toContain('/lab.js');
  const scripts = html.match(/\/lab\/\S+\.js/g).map(async (path) => (await fetch(url + path)).text());
  expect((await Promise.all(scripts)).join()).toContain('Core Data Browser');
}

/** Runs a command of the manual with the strictest setting that a user may have. */
async function expectItInstalls(command, folder, env) {
  const prefix = scratchFolder();
  run(folder, { ...env, npm_config_prefix: prefix, npm_config_ignore_scripts: 'true' }, 'sh', '-c', command);
  await expectItServes(join(prefix, 'bin/coredata-browser'), env);
}

/** Gives the tarball's path. */
export async function expectTarballInstalls(env) {
  const checkout = installedCheckout();
  await expectItInstalls(FROM_TARBALL, checkout, env);
  return globSync(join(checkout, '*.tgz'))[0];
}

export const expectGitInstalls = (env) =>
  expectItInstalls(FROM_GIT.replaceAll('URL', `file://${repository()}`), scratchFolder(), env);

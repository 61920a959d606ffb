import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SAMPLE_STORE } from '../../scripts/paths.ts';
import { copyBody, mockCopier } from '../support/copies.ts';
import { eventually } from '../support/eventually.ts';
import { scratchFolder } from '../support/servers.ts';
import { shell, shellJson, startShell } from '../support/shell.ts';

const EXTERNAL = '.Library_SUPPORT/_EXTERNAL_DATA/A';
const body = (warnings?) => copyBody({ 'Library.sqlite': readFileSync(SAMPLE_STORE), [EXTERNAL]: 'cover' }, warnings);

test('pull writes a folder that other commands open', async () => {
  const { url } = await mockCopier((response) => response.end(body(['Cache is in memory.\x1b[2J'])));
  const folder = join(scratchFolder(), 'new', 'before');
  const { stdout, stderr } = await shell(['pull', url, folder, '--json']);
  expect(JSON.parse(stdout).files).toEqual([join(folder, 'Library.sqlite'), join(folder, EXTERNAL)]);
  expect(stderr).toMatch(/^Warning: Cache is in memory\./);
  expect(stderr).not.toContain('\x1b');
  expect(readFileSync(join(folder, EXTERNAL), 'utf8')).toBe('cover');
  expect((await shellJson(['query', folder, 'Tag'])).total).toBe(7);
});

test('pull takes a folder that only Finder has written to, and no other', async () => {
  const { url } = await mockCopier((response) => response.end(body()));
  const folder = scratchFolder();
  writeFileSync(join(folder, '.DS_Store'), '');
  expect((await shell(['pull', url, folder])).status).toBe(0);
  writeFileSync(join(folder, 'Library.sqlite'), 'mine');
  expect(await shell(['pull', url, folder])).toMatchObject({ status: 1, stderr: expect.stringContaining('not empty') });
  expect(readFileSync(join(folder, 'Library.sqlite'), 'utf8')).toBe('mine');
});

test('a copy that is cut off leaves nothing that could pass for a store', async () => {
  const { url } = await mockCopier((response) => response.end(body().subarray(0, -1)));
  const folder = scratchFolder();
  expect(await shell(['pull', url, folder])).toMatchObject({ status: 1, stderr: expect.stringContaining('middle') });
  expect(readdirSync(folder)).toEqual([]);
});

test('Ctrl-C removes what had come, and is a failure', async () => {
  const { url } = await mockCopier((response) => response.write(body().subarray(0, -1)));
  const folder = join(scratchFolder(), 'before');
  const { child, ended } = startShell(['pull', url, folder]);
  await eventually(() => existsSync(join(folder, EXTERNAL)));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining('Nothing was kept') });
  expect(existsSync(folder)).toBe(false);
});

test('a path, or an agent with no copies, is told why it cannot be pulled', async () => {
  const { url } = await mockCopier(() => {}, ['read']);
  const folder = join(scratchFolder(), 'before');
  expect(await shell(['pull', SAMPLE_STORE, folder])).toMatchObject({ status: 2 });
  expect((await shell(['pull', url, folder])).stderr).toContain('hands over no copies');
  expect(existsSync(folder)).toBe(false);
});

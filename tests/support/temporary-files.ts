import { readdirSync } from 'node:fs';
import { CLI } from '../../scripts/paths.ts';
import { forThisTest, scratchFolder, start } from './servers.ts';

/** The names of the files below a folder, which may be changing. */
export function filesBelow(folder) {
  try {
    const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
    return entries.filter((entry) => entry.isFile()).map(({ name }) => name);
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    return filesBelow(folder);
  }
}

export async function serveWithOwnTemporaryFolder(path) {
  const folder = scratchFolder();
  const command = [process.execPath, CLI, 'serve', path, '--port', '0'];
  const server = await forThisTest(start(command, { ...process.env, TMPDIR: folder }));
  return { ...server, temporaryFiles: () => filesBelow(folder) };
}

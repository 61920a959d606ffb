import { readdirSync } from 'node:fs';
import { forThisTest, scratchFolder, startServe } from './servers.ts';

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

/** `serve`, with `folder` for its temporary files. */
export async function startServeIn(folder, path, { flags = [], env = {} } = {}) {
  const server = await startServe(path, 0, { flags, env: { ...env, TMPDIR: folder } });
  return { ...server, temporaryFiles: () => filesBelow(folder) };
}

export const serveWithOwnTemporaryFolder = (path) => forThisTest(startServeIn(scratchFolder(), path));

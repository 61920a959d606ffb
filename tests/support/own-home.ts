// Each test file keeps its snapshots in a folder of its own, and so do the commands that it starts.
import { randomUUID } from 'node:crypto';
import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';

const folder = join(realpathSync(tmpdir()), `cdb-home-${randomUUID()}`);
process.env.CDB_HOME = folder;
// A file whose tests are all skipped runs neither hook, and so must have made nothing.
beforeAll(() => void mkdirSync(folder, { recursive: true, mode: 0o700 }));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REAL_STORES_FOLDER } from '../../scripts/paths.ts';

const manifest = join(REAL_STORES_FOLDER, 'manifest.json');

export const REAL_STORES = existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')) : [];

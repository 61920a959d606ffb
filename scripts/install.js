// Runs before any dependency exists, on whichever Node the user has, so it is plain JavaScript.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { npmCi } from './npm-ci.js';

const root = new URL('..', import.meta.url);
const stamp = new URL('node_modules/.installed-lockfile', root);
const wanted = createHash('sha256')
  .update(readFileSync(new URL('package-lock.json', root)))
  .digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  console.log('Installing dependencies with npm ci…');
  // The `node` package fetches its executable in an install script.
  npmCi('--ignore-scripts=false');
  writeFileSync(stamp, wanted);
}

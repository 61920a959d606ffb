import { zip } from 'wxt';
import { ROOT } from './paths.ts';

// For Firefox this also writes the source archive that its review asks for.
for (const browser of ['chrome', 'firefox']) await zip({ root: ROOT, browser });

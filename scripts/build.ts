import { buildAll } from './build/all.ts';

await buildAll({ checkOnly: process.argv.includes('--check') });

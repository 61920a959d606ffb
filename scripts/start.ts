import { showSample } from './start/show-sample.ts';

await showSample(process.argv.slice(2));
console.log('Serving the sample store. Press Ctrl+C to stop.');

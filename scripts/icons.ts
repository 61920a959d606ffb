import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { ROOT } from './paths.ts';
import { findBrowser } from './tools/browsers.ts';
import { isRoot } from './tools/executables.ts';

const SIZES = [16, 32, 48, 96, 128];

const drawing = readFileSync(join(ROOT, 'docs/images/icon.svg'), 'utf8');
const browser = await puppeteer.launch({
  executablePath: findBrowser('chrome'),
  args: ['--host-resolver-rules=MAP * ~NOTFOUND', ...(isRoot ? ['--no-sandbox'] : [])],
});
try {
  const page = await browser.newPage();
  await page.setContent(`<body style="margin: 0; display: grid">${drawing}</body>`);
  mkdirSync(join(ROOT, 'public/icon'), { recursive: true });
  for (const size of SIZES) {
    await page.setViewport({ width: size, height: size });
    await page.screenshot({ path: join(ROOT, `public/icon/${size}.png`), omitBackground: true });
  }
} finally {
  await browser.close();
}

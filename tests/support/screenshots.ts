// Retakes the pictures in docs/images from the real DevTools panel.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../scripts/paths.ts';
import { connectedPanel, openRecord } from '../e2e/steps.ts';
import { launchChromium } from './browsers/chromium.ts';
import { startServe } from './servers.ts';

const image = (name) => join(ROOT, `docs/images/${name}.png`);
const profile = mkdtempSync(join(tmpdir(), 'cdb-screenshots-'));
const server = await startServe(undefined, 8080);
const browser = await launchChromium(profile);
try {
  const panel = await connectedPanel(browser, server.line);
  await panel.resize(1280, 520);
  await openRecord(panel, 'Book', 'Solaris');
  await panel.screenshot(image('panel'));
} finally {
  await browser.close();
  await server.stop();
  rmSync(profile, { recursive: true, force: true });
}

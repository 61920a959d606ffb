import { setTimeout } from 'node:timers/promises';

const PATIENCE_MS = 20_000;

/** Resolves to the first truthy result of `check`. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  do {
    const result = await check();
    if (result) return result;
    await setTimeout(30);
  } while (Date.now() < deadline);
  throw new Error(`Still not true: ${check}`);
}

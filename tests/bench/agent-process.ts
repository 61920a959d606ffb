import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { CONSOLE_LABEL } from '../../lib/protocol/server.ts';

export const address = (server, path) => new URL(path, server.line.slice(CONSOLE_LABEL.length + 1));

/** How long the agent held the app's queues for this response. */
export const heldMilliseconds = (response) => Number(response.headers.get('Server-Timing')?.split('dur=')[1]);

export async function using(starting, measure) {
  const server = await starting;
  try {
    return await measure(server);
  } finally {
    await server.stop();
  }
}

export async function command(demo, fields) {
  const answer = once(createInterface(demo.child.stdout), 'line');
  demo.child.stdin.write(`${JSON.stringify(fields)}\n`);
  const [line] = await answer;
  if (!String(line).includes('"ok":true')) throw new Error(String(line));
}

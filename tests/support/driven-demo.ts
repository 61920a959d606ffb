import { createInterface } from 'node:readline';
import { startDemo } from './servers.ts';

const REPLY_LABEL = 'Demo: ';

/** The Swift demo, with `act`, which has it change its own data as an app would and gives its reply. */
export async function startDrivenDemo(flags = [], port = 0, executable?) {
  const demo = await startDemo(['--commands', ...flags], port, executable);
  const waiting = [];
  createInterface(demo.child.stdout).on('line', (line) => {
    if (line.startsWith(REPLY_LABEL)) waiting.shift()(JSON.parse(line.slice(REPLY_LABEL.length)));
  });

  async function act(verb, details = {}) {
    demo.child.stdin.write(`${JSON.stringify({ do: verb, ...details })}\n`);
    const reply = await new Promise((resolve) => waiting.push(resolve));
    if (!reply.ok) throw new Error(`The demo could not ${verb}: ${reply.error}`);
    return reply;
  }

  return { ...demo, act };
}

import { isIPv4 } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { Bonjour, type Service } from 'bonjour-service';
import { byName } from '../protocol/text.ts';
import { CommandError } from './command-error.ts';
import { printable } from './printable.ts';

const SERVICE_TYPE = 'cdbrowser';

interface Agent {
  name: string;
  appId: string | null;
  /** The `.local` address first: it outlasts a change of IP address. */
  urls: string[];
}

function agentOf({ name, host, port, addresses = [], txt }: Service): Agent {
  const text = (key: string): string | undefined => (typeof txt?.[key] === 'string' ? txt[key] : undefined);
  return {
    name: text('name') ?? name,
    appId: text('id') ?? null,
    urls: [...new Set([host, ...addresses.filter((address) => isIPv4(address))])].map(
      (where) => `http://${where}:${port}`,
    ),
  };
}

async function browse(seconds: number): Promise<Agent[]> {
  const failure = new AbortController();
  const bonjour = new Bonjour({}, (error: Error) => failure.abort(error));
  const browser = bonjour.find({ type: SERVICE_TYPE });
  try {
    // Multicast is lossy, so the question is asked twice.
    await setTimeout(seconds * 500, undefined, { signal: failure.signal });
    browser.update();
    await setTimeout(seconds * 500, undefined, { signal: failure.signal });
    return browser.services.map(agentOf).sort(byName);
  } catch {
    throw new CommandError(`Cannot search the network: ${failure.signal.reason}`);
  } finally {
    bonjour.destroy();
  }
}

/** Lists the agents that advertise themselves over Bonjour. */
export async function discover({
  seconds = 2,
  json = false,
}: {
  seconds?: number | undefined;
  json?: boolean | undefined;
}): Promise<void> {
  const agents = await browse(seconds);
  if (json) console.log(JSON.stringify(agents, null, 2));
  else if (agents.length === 0)
    console.error('No agents found. An app appears here only with Bonjour turned on in its options.');
  else for (const { name, urls } of agents) console.log(printable(`${name}  ${urls.join('  ')}`));
}

import { parseAddress } from './address.ts';
import { type Client, type ClientOptions, createClient } from './client.ts';
import { locate } from './locate.ts';

/**
 * Finds the app at an address as people paste or type it, such as the line from Xcode's console.
 * The client then talks to that app alone. Rejects with an `AddressError` or a `ClientError`.
 */
export async function connect(address: string, options: Omit<ClientOptions, 'url'> = {}): Promise<Client> {
  const parsed = parseAddress(address);
  const token = options.token ?? parsed.token;
  const { url, health } = await locate({ ...parsed, token }, options);
  return createClient({ ...options, url, token, appId: health.app?.id });
}

// Run inside a test host: connects to the given address as the panel would, and prints what happened.
import { parseAddress } from '../../lib/client/address.ts';
import { createClient } from '../../lib/client/client.ts';
import { locate } from '../../lib/client/locate.ts';

const address = parseAddress(process.argv[2]);
try {
  const { url, health } = await locate(address, { appId: process.argv[3] });
  const { total } = await createClient({ url, token: address.token, appId: health.app.id }).records('Book');
  console.log(JSON.stringify({ url, appId: health.app.id, total }));
} catch ({ kind, appId, wrongCode, status }) {
  console.log(JSON.stringify({ kind, appId, wrongCode, status }));
}

import type { Client } from '../client/client.ts';
import type { Health } from '../protocol/server.ts';

/** One context of one server. The client is replaced when the app moves to another port. */
export interface Source {
  client: Client;
  health: Health;
  ctx: string | undefined;
}

import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

/** For what the typed client cannot or will not send. `path` goes out exactly as given. */
export async function rawRequest(url, path, { method = 'GET', headers = {} } = {}) {
  const [response] = await once(request(url, { path, method, headers, agent: false }).end(), 'response');
  const body = await text(response);
  return { status: response.statusCode, headers: response.headers, body, json: () => JSON.parse(body) };
}

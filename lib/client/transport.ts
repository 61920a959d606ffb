import ky from 'ky';
import * as v from 'valibot';
import { parseJson, stringifyJson } from '../protocol/json.ts';
import { ErrorReplySchema } from '../protocol/server.ts';
import { ForeignServerError } from './errors/foreign-server-error.ts';
import { NeedsCodeError } from './errors/needs-code-error.ts';
import { RefusedError } from './errors/refused-error.ts';
import { UnreachableError } from './errors/unreachable-error.ts';

export type Query = Record<string, string | number | boolean | undefined>;

export interface Call {
  /** The server's origin. */
  url: string;
  path: string;
  /** Default: GET. */
  method?: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  query?: Query;
  /** Sent as JSON. */
  body?: object;
  token?: string | undefined;
  /** For the whole reply, body included. */
  timeoutMs: number;
  signal?: AbortSignal | undefined;
  fetch?: typeof fetch | undefined;
}

// URLSearchParams writes a space as `+`, which tawk/CoreDataBrowser's server does not decode.
export function queryString(query: Query): string {
  const pairs = Object.entries(query)
    .filter(([, value]) => value !== undefined && value !== '')
    .map(([name, value]) => `${name}=${encodeURIComponent(String(value).toWellFormed())}`);
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

function readJson(body: Uint8Array): unknown {
  try {
    return parseJson(new TextDecoder().decode(body));
  } catch {
    return undefined;
  }
}

function errorFor({ url, token }: Call, status: number, body: Uint8Array): Error {
  const reply = v.safeParse(ErrorReplySchema, readJson(body));
  // A browser reports a redirect that it did not follow as status 0.
  if (!reply.success) return new ForeignServerError(url, status ? `it answered HTTP ${status}` : 'it redirects');
  if (status !== 401) return new RefusedError(url, status, reply.output);
  if (reply.output.appId === undefined) return new ForeignServerError(url, 'it asks for a login of its own');
  return new NeedsCodeError(url, reply.output.appId, token !== undefined);
}

export async function requestBytes(call: Call): Promise<Uint8Array<ArrayBuffer>> {
  const { url, path, query = {}, token, signal } = call;
  // ky's own timeout ends with the headers, and a suspended app can stall in the middle of a body.
  const deadline = AbortSignal.timeout(call.timeoutMs);
  let response: Response;
  let body: Uint8Array<ArrayBuffer>;
  try {
    response = await ky(url + path + queryString(query), {
      method: call.method ?? 'GET',
      headers: { Authorization: token && `Bearer ${token}`, 'Content-Type': call.body && 'application/json' },
      body: call.body && stringifyJson(call.body),
      signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
      timeout: false,
      retry: 0,
      throwHttpErrors: false,
      redirect: 'manual',
      credentials: 'omit',
      cache: 'no-store',
      ...(call.fetch && { fetch: call.fetch }),
    });
    body = new Uint8Array(await response.arrayBuffer());
  } catch (cause) {
    signal?.throwIfAborted();
    throw new UnreachableError(url, { timedOut: deadline.aborted, cause });
  }
  if (!response.ok) throw errorFor(call, response.status, body);
  return body;
}

export async function requestJson<Schema extends v.GenericSchema>(
  schema: Schema,
  call: Call,
): Promise<v.InferOutput<Schema>> {
  const json = readJson(await requestBytes(call));
  if (json === undefined) throw new ForeignServerError(call.url, 'its reply is not JSON');
  const reply = v.safeParse(schema, json, { abortEarly: true });
  if (reply.success) return reply.output;
  const place = v.getDotPath(reply.issues[0]) ?? 'the top level';
  throw new ForeignServerError(call.url, `its reply to ${call.path} breaks the protocol at ${place}`);
}

import type * as v from 'valibot';
import { COPY_MEDIA_TYPE, type CopyManifest, type StoreCopy } from '../protocol/copy.ts';
import type { ParameterValue } from '../protocol/parameters.ts';
import { type Chunk, isInPath, type Route } from '../protocol/route.ts';
import { ROUTE_ENTRIES, type RouteName, type Routes } from '../protocol/routes.ts';
import { requestCopy } from './copy.ts';
import { type Endpoint, type Query, requestBytes, requestChunk, requestJson, requestStream } from './transport.ts';

// Downloads and writes can carry megabytes over Wi-Fi.
const TRANSFER_TIMEOUT_FACTOR = 8;

export interface RequestOptions {
  signal?: AbortSignal | undefined;
}

type Given<Options> = { -readonly [Name in keyof Options]?: ParameterValue<Options[Name]> | undefined };

/**
 * A write takes no abort signal: abandoning it would not stop it, only hide how it ended. A stream takes one, and so
 * does an upload, which changes no store.
 */
export type OptionsOf<Name extends RouteName> = Given<Routes[Name]['options']> &
  (Routes[Name] extends { method: 'GET' } | { reply: 'stream' } | { sendsCopy: true } ? RequestOptions : unknown);

type Texts<Operands extends readonly unknown[]> = { -readonly [At in keyof Operands]: string };
type Files = { path: string; blob: Blob }[];
type BodyOf<Entry> = Entry extends { body: infer Body extends v.GenericSchema }
  ? [body: v.InferOutput<Body>]
  : Entry extends { sendsCopy: true }
    ? [files: Files]
    : [];
type Result<Reply> = Reply extends v.GenericSchema
  ? v.InferOutput<Reply>
  : Reply extends 'chunk'
    ? Chunk
    : Reply extends 'copy'
      ? StoreCopy
      : Reply extends 'stream'
        ? ReadableStream<Uint8Array<ArrayBuffer>>
        : Uint8Array<ArrayBuffer>;

/** A method for each route but the event stream. It takes the route's operands, then its body, then its options. */
export type RouteMethods = {
  [Name in keyof Routes as Exclude<Name, 'events'>]: (
    ...args: [...Texts<Routes[Name]['operands']>, ...BodyOf<Routes[Name]>, options?: OptionsOf<Name>]
  ) => Promise<Result<Routes[Name]['reply']>>;
};

type Connect = (signal: AbortSignal | undefined) => Promise<Endpoint>;

/** A blob made of blobs reads none of them until it is sent. */
function copyOf(files: Files): Blob {
  const manifest: CopyManifest = { files: files.map(({ path, blob }) => ({ path, size: blob.size })) };
  return new Blob([`${JSON.stringify(manifest)}\n`, ...files.map(({ blob }) => blob)], { type: COPY_MEDIA_TYPE });
}

async function callRoute(route: Route, args: unknown[], connect: Connect): Promise<unknown> {
  const { method, reply } = route;
  const rest = args.slice(route.operands.length);
  const body = route.sendsCopy ? copyOf(rest.shift() as Files) : route.body && (rest.shift() as object);
  const { signal, ...options } = (rest[0] ?? {}) as RequestOptions;
  const query: Query = options;
  let path = route.path;
  for (const [at, operand] of route.operands.entries()) {
    const text = String(args[at]);
    if (isInPath(route, operand)) path = path.replace(`{${operand.name}}`, encodeURIComponent(text.toWellFormed()));
    else query[operand.name] = text;
  }

  const isRead = method === 'GET';
  const connection = await connect(isRead || reply === 'stream' || route.sendsCopy ? signal : undefined);
  const isTransfer = !isRead || typeof reply === 'string';
  // Gigabytes may rightly take minutes, and the server ends an upload that stalls.
  const timeoutMs = route.sendsCopy
    ? Number.POSITIVE_INFINITY
    : connection.timeoutMs * (isTransfer ? TRANSFER_TIMEOUT_FACTOR : 1);
  const call = { ...connection, method, path, query, body, timeoutMs };
  if (typeof reply !== 'string') return requestJson(reply, call);
  if (reply === 'copy') return requestCopy(call, connection.timeoutMs);
  if (reply === 'stream') return (await requestStream(call)).body ?? new Blob().stream();
  return reply === 'chunk' ? requestChunk(call) : requestBytes(call);
}

export function createRouteMethods(connect: Connect): RouteMethods {
  const methods = ROUTE_ENTRIES.filter(([, { reply }]) => reply !== 'events').map(([name, route]) => [
    name,
    (...args: unknown[]) => callRoute(route, args, connect),
  ]);
  return Object.fromEntries(methods);
}

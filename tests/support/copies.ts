import { COPY_MEDIA_TYPE } from '../../lib/protocol/copy.ts';
import { mockServer, sendJson } from './mock-server.ts';

/** A copy as it is on the wire. `files` has each one's content by its path. */
export function copyBody(files, warnings = []) {
  const entries = Object.entries(files).map(([path, content]) => [path, Buffer.from(content)]);
  const manifest = { files: entries.map(([path, bytes]) => ({ path, size: bytes.length })), warnings };
  return Buffer.concat([Buffer.from(`${JSON.stringify(manifest)}\n`), ...entries.map(([, bytes]) => bytes)]);
}

/** An app whose copy is whatever `send` writes. */
export const mockCopier = (send, capabilities = ['read', 'copy']) =>
  mockServer(({ url }, response) => {
    if (!url.startsWith('/api/copy')) return sendJson(response, 200, { ok: true, readOnly: true, capabilities });
    response.writeHead(200, { 'Content-Type': COPY_MEDIA_TYPE });
    send(response);
  });

/** Each file's bytes by its path. */
export async function contentsOf(copy) {
  const contents = {};
  for await (const { path, chunks } of copy) contents[path] = Buffer.concat(await Array.fromAsync(chunks));
  return contents;
}

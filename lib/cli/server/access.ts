import { isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { RequestError } from '../../store-file/request-error.ts';

const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?$/i;
const EXTENSION_ORIGIN = /^(chrome|moz)-extension:\/\/[\w-]+$/;

/** A web page can point a name that it owns at this machine, but none of these. */
function isLocalName(hostHeader: string): boolean {
  const [, ipv6, name = ''] = HOST.exec(hostHeader.toLowerCase()) ?? [];
  return isIP(ipv6 ?? name) !== 0 || name === 'localhost' || name.endsWith('.local');
}

/** Keeps web pages away from the data, and lets the extension and the server's own page through. @throws RequestError */
export function checkAccess(host = '', origin?: string): void {
  const isOriginAllowed =
    origin === undefined || EXTENSION_ORIGIN.test(origin) || origin.toLowerCase() === `http://${host.toLowerCase()}`;

  if (!isLocalName(host)) {
    throw new RequestError('forbidden_host', `The host name ${host} is not allowed. Use 127.0.0.1 or localhost.`);
  }
  if (!isOriginAllowed) throw new RequestError('forbidden_origin', `Pages from ${origin} may not read this store.`);
}

/** Checks each request, and answers for CORS. */
export const guardAccess: MiddlewareHandler = async (context, next) => {
  const origin = context.req.header('Origin');
  checkAccess(context.req.header('Host'), origin);
  if (context.req.method === 'OPTIONS') {
    context.res = new Response(null, {
      status: 204,
      headers: {
        'Access-Control-Allow-Methods': 'GET, POST, PATCH, DELETE',
        'Access-Control-Allow-Headers': 'Authorization, Content-Type',
      },
    });
  } else {
    await next();
  }
  context.res.headers.set('Vary', 'Origin');
  if (origin !== undefined) context.res.headers.set('Access-Control-Allow-Origin', origin);
};

import type { Options } from 'ky';

/**
 * Stands in for ky in the page, which apps carry and which must stay small. The client turns off ky's timeout,
 * retries and errors, so leaving out unset headers is all that remains of it. Extend this if the client asks for more.
 */
export default function plainKy(url: string, options: Options): Promise<Response> {
  const headers = Object.entries(options.headers ?? {}).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  return fetch(url, { ...options, headers });
}

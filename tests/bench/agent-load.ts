import { once } from 'node:events';
import { connect } from 'node:net';

const HEAD_END = '\r\n\r\n';

/** Requests a second over keep-alive connections that each wait for a reply before they ask again. */
export async function measureThroughput(url: URL, connections: number, seconds: number): Promise<number> {
  const request = Buffer.from(`GET ${url.pathname} HTTP/1.1\r\nHost: ${url.host}${HEAD_END}`);
  const start = performance.now();
  const end = start + seconds * 1000;
  let replies = 0;

  // Plain sockets, because an HTTP client would be slower than either server.
  async function keepAsking(): Promise<void> {
    const socket = connect({ host: url.hostname, port: Number(url.port), noDelay: true });
    let reply = '';
    socket.on('data', (chunk: Buffer) => {
      reply += chunk.toString('latin1');
      const bodyStart = reply.indexOf(HEAD_END) + HEAD_END.length;
      const length = /content-length: (\d+)/i.exec(reply)?.[1];
      if (bodyStart < HEAD_END.length || reply.length < bodyStart + Number(length)) return;
      if (!reply.startsWith('HTTP/1.1 200')) return socket.destroy(new Error(`${url} answered ${reply}`));
      reply = '';
      replies += 1;
      return performance.now() < end ? socket.write(request) : socket.end();
    });
    socket.write(request);
    await once(socket, 'close');
  }

  await Promise.all(Array.from({ length: connections }, keepAsking));
  return replies / ((performance.now() - start) / 1000);
}

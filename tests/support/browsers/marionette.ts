import { once } from 'node:events';
import { connect } from 'node:net';

/** Firefox's remote protocol, the only one that reaches into DevTools. Frames are `<byte length>:<JSON>`. */
export async function connectMarionette(port) {
  const socket = connect(port, '127.0.0.1');
  const waiting = new Map();
  let buffered = Buffer.alloc(0);
  let lastId = 0;

  socket.on('data', (chunk) => {
    buffered = Buffer.concat([buffered, chunk]);
    for (let colon = buffered.indexOf(':'); colon >= 0; colon = buffered.indexOf(':')) {
      const end = colon + 1 + Number(buffered.subarray(0, colon));
      if (buffered.length < end) return;
      const message = JSON.parse(buffered.subarray(colon + 1, end));
      buffered = buffered.subarray(end);
      if (!Array.isArray(message)) continue;
      const [, id, error, result] = message;
      if (error) waiting.get(id).reject(new Error(`${error.error}: ${error.message}`));
      else waiting.get(id).resolve(result);
      waiting.delete(id);
    }
  });
  socket.on('error', () => {});
  socket.on('close', () => {
    for (const { reject } of waiting.values()) reject(new Error('Firefox closed the connection'));
  });
  await once(socket, 'data');

  return (command, parameters = {}) => {
    const frame = JSON.stringify([0, ++lastId, command, parameters]);
    waiting.set(lastId, Promise.withResolvers());
    socket.write(`${Buffer.byteLength(frame)}:${frame}`);
    return waiting.get(lastId).promise;
  };
}

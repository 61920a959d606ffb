import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, onTestFinished } from 'vitest';
import { parseJson } from '../../lib/protocol/json.ts';
import { CLI } from '../../scripts/paths.ts';

const MAX_RESULT_BYTES = 25_000;

/** The SDK's own client on `coredata-browser mcp`. Every call checks the size of its result. */
export async function startMcp(args = [], env = {}, command = [process.execPath, CLI]) {
  const client = new Client({ name: 'test', version: '1' });
  const [executable, ...before] = command;
  // The SDK passes on hardly any variables by itself.
  const { CDB_HOME, NODE_COMPILE_CACHE } = process.env;
  const ours = { CDB_HOME, NODE_COMPILE_CACHE, ...env };
  await client.connect(
    new StdioClientTransport({ command: executable, args: [...before, 'mcp', ...args], env: ours, stderr: 'ignore' }),
  );
  onTestFinished(() => client.close());

  async function send(name, input, isError) {
    const result = await client.callTool({ name, arguments: input });
    expect(Buffer.byteLength(JSON.stringify(result))).toBeLessThanOrEqual(MAX_RESULT_BYTES);
    const [{ text }] = result.content;
    expect(result.isError ?? false, text).toBe(isError);
    return text;
  }

  /** Joins a reply that comes in parts. */
  async function call(name, input = {}) {
    const reply = parseJson(await send(name, input, false));
    if (!reply.parts) return reply;
    let json = reply.json;
    for (let part = 2; part <= reply.parts; part++) json += parseJson(await send(name, { ...input, part }, false)).json;
    return parseJson(json);
  }

  /** Every reply, found by doing as each one's `more` says. */
  async function callAll(name, input) {
    const replies = [await call(name, input)];
    for (let more = replies[0].more; more; more = replies.at(-1).more) {
      replies.push(await call(name, { ...input, offset: Number(/offset (\d+)/.exec(more)[1]) }));
    }
    return replies;
  }

  return { client, call, callAll, failure: (name, input = {}) => send(name, input, true) };
}

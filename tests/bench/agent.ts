// What the Swift agent costs an app, measured on a debug and a release build of the demo. Prints Markdown tables.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONSOLE_LABEL } from '../../lib/protocol/server.ts';
import { ROOT } from '../../scripts/paths.ts';
import { type ServerProcess, startServer } from '../../scripts/tools/server-process.ts';
import { findSwiftPrefix } from '../../scripts/tools/swift.ts';
import { measureThroughput } from './agent-load.ts';
import { reportPayloads } from './agent-payloads.ts';
import { address, command, sample, using } from './agent-process.ts';
import { count, median, printTable } from './figures.ts';

const REVIEWS = 2000;
const SAMPLES = 11;
const IDLE_SECONDS = 5;
/** Dispatch keeps a worker thread for five seconds after its last job. */
const SETTLING_SECONDS = 6;
const ROUNDS = 5;
const ROUND_SECONDS = 1.5;

const BARE_SERVER = `
  const body = Buffer.from(process.env.BODY);
  const fields = { 'Content-Type': 'application/json; charset=utf-8', 'Content-Length': body.length };
  const server = require('node:http').createServer((_, response) => response.writeHead(200, fields).end(body));
  server.listen(0, '127.0.0.1', () => console.log('${CONSOLE_LABEL} http://127.0.0.1:' + server.address().port));`;

/** Dispatch on Linux checks its thread pool every second, in any program that has used it. */
const IDLE_PROGRAM = `
  import Foundation
  DispatchQueue.global().async { FileHandle.standardOutput.write(Data("${CONSOLE_LABEL} http://127.0.0.1\\n".utf8)) }
  _ = Timer.scheduledTimer(withTimeInterval: 86400, repeats: true) { _ in }
  RunLoop.main.run()`;

const whole = (value: number) => count(Math.round(value));

/** A row for each request: its name, then its time in a clean context and in one with unsaved inserts. */
async function measureQueueTimes(demo: ServerProcess): Promise<string[][]> {
  await command(demo, { do: 'insert', entity: 'Review', attrs: { text: 'Filler' }, count: REVIEWS });
  await command(demo, { do: 'save' });
  const books: { rows: { id: string }[] } = await (await fetch(address(demo, '/api/entities/Book'))).json();
  const book = books.rows[0]?.id;
  const filter = (op: string) => `filter=${encodeURIComponent(JSON.stringify({ key: 'text', op, value: 'Filler' }))}`;
  const requests = Object.entries({
    'The model, with counts': 'entities',
    'First page': 'entities/Review?links=book',
    'Last page': `entities/Review?offset=${REVIEWS}`,
    'Sorted page': 'entities/Review?sort=text',
    'Last sorted page': `entities/Review?sort=text&offset=${REVIEWS}`,
    Search: 'entities/Review?search=winter',
    'Filter that Core Data runs': `entities/Review?${filter('==')}`,
    'Filter that the agent runs, over all its turns': `entities/Review?${filter('like')}`,
    'A record': `object?id=${book}`,
    "A relationship's page": `object/related?id=${book}&name=chapters`,
    'Pending changes': 'pending',
  });
  const rows = requests.map(([name]) => [name]);
  async function addColumn(): Promise<void> {
    for (const [index, [, path]] of requests.entries())
      rows[index]?.push((await sample(address(demo, `/api/${path}`), SAMPLES)).held.toFixed(2));
  }
  await addColumn();
  await command(demo, { do: 'insert', entity: 'Review', count: 100 });
  await addColumn();
  return rows;
}

async function reportQueueTimes(): Promise<void> {
  const debug = await using(startDemo('debug', '--commands'), measureQueueTimes);
  const release = await using(startDemo('release', '--commands'), measureQueueTimes);
  const rows = debug.map((row, index) => [...row, ...(release[index]?.slice(1) ?? [])]);
  const store = process.platform === 'linux' ? 'the stand-in, which scans every row' : 'Core Data';
  const title = `Time on the context's queue, with ${whole(REVIEWS)} reviews in ${store} (ms, median of ${SAMPLES})`;
  printTable(title, [
    ['Request', 'Debug, clean', 'Debug, 100 unsaved', 'Release, clean', 'Release, 100 unsaved'],
    ...rows,
  ]);
}

function contextSwitches({ child }: ServerProcess): Map<string, number> {
  const tasks = `/proc/${child.pid}/task`;
  const switchesOf = (thread: string) =>
    [...readFileSync(join(tasks, thread, 'status'), 'utf8').matchAll(/ctxt_switches:\s+(\d+)/g)].reduce(
      (sum, [, count]) => sum + Number(count),
      0,
    );
  return new Map(readdirSync(tasks).map((thread) => [thread, switchesOf(thread)]));
}

async function countWakeUps(demo: ServerProcess): Promise<string[]> {
  await sleep(SETTLING_SECONDS * 1000);
  const before = contextSwitches(demo);
  await sleep(IDLE_SECONDS * 1000);
  const woken = [...contextSwitches(demo)].map(([thread, count]) => ({
    isMain: thread === String(demo.child.pid),
    count: count - (before.get(thread) ?? 0),
  }));
  const total = (threads: typeof woken) => String(threads.reduce((sum, { count }) => sum + count, 0));
  return [total(woken.filter(({ isMain }) => isMain)), total(woken.filter(({ isMain }) => !isMain))];
}

async function countWakeUpsWhileListening(demo: ServerProcess): Promise<string[]> {
  const socket = new WebSocket(address(demo, '/api/events').href.replace('http', 'ws'));
  await once(socket, 'message');
  const counts = await countWakeUps(demo);
  if (socket.readyState !== WebSocket.OPEN) throw new Error('The listener was dropped');
  socket.close();
  return counts;
}

async function reportThroughput(demo: ServerProcess, configuration: string): Promise<void> {
  const body = await (await fetch(address(demo, '/api/health'))).text();
  await using(startServer([process.execPath, '-e', BARE_SERVER], { BODY: body }), async (bare) => {
    const measure = (server: ServerProcess, connections: number) =>
      measureThroughput(address(server, '/api/health'), connections, ROUND_SECONDS);
    for (const server of [demo, bare]) await measure(server, 16);
    const rows: string[][] = [];
    for (const connections of [1, 16]) {
      const [ours, theirs]: [number[], number[]] = [[], []];
      // In turns, so that whatever else the machine does falls on both.
      while (ours.length < ROUNDS) {
        ours.push(await measure(demo, connections));
        theirs.push(await measure(bare, connections));
      }
      const ratio = (median(ours) / median(theirs)).toFixed(2);
      rows.push([String(connections), whole(median(ours)), whole(median(theirs)), `${ratio}×`]);
    }
    const title = `Throughput of /api/health in a ${configuration} build (requests a second, median of ${ROUNDS} rounds)`;
    printTable(title, [['Connections', 'Agent', `Bare Node ${process.versions.node}`, 'Ratio'], ...rows]);
  });
}

/** The compiler's output goes to standard error, so that standard output holds only the tables. */
function build([compiler = '', ...args]: string[], input = ''): void {
  const { status } = spawnSync(compiler, args, { cwd: ROOT, input, stdio: ['pipe', process.stderr, process.stderr] });
  if (status !== 0) throw new Error('A build failed');
}

const prefix = findSwiftPrefix();
if (!prefix) throw new Error("The agent's benchmark needs Swift");
const CONFIGURATIONS = ['debug', 'release'];
for (const name of CONFIGURATIONS) build([...prefix, 'swift', 'build', '-c', name, '--product', 'Demo']);
const startDemo = (configuration: string, ...flags: string[]) =>
  startServer([...prefix, join(ROOT, '.build', configuration, 'Demo'), '--port', '0', ...flags]);

await reportPayloads(startDemo);
await reportQueueTimes();
if (existsSync('/proc/self/task')) {
  const idleProgram = join(ROOT, '.build/release/Idle');
  build([...prefix, 'swiftc', '-o', idleProgram, '-'], IDLE_PROGRAM);
  const [baseline, alone, heard] = await Promise.all([
    using(startServer([...prefix, idleProgram]), countWakeUps),
    using(startDemo('debug'), countWakeUps),
    using(startDemo('debug'), countWakeUpsWhileListening),
  ]);
  printTable(`Context switches in ${IDLE_SECONDS} idle seconds`, [
    ['Program', 'Main thread', 'Other threads'],
    ['Without the agent, having used Dispatch once', ...baseline],
    ['The demo, with no client', ...alone],
    ['The demo, with a silent listener', ...heard],
  ]);
}
for (const name of CONFIGURATIONS) await using(startDemo(name), (demo) => reportThroughput(demo, name));

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createClient } from '../../lib/client/client.ts';
import { NeedsCodeError } from '../../lib/client/errors/needs-code-error.ts';
import { createLogReader } from '../../lib/store/log/reader.ts';
import { sampleLog } from '../../lib/store/log/sample-log.ts';
import { LOGGING_ARGUMENTS } from '../../lib/store/log/shapes.ts';
import { CLI, SAMPLE_LOG, SAMPLE_STORE } from '../../scripts/paths.ts';
import { fetched, opening, repeat, SAVINGS } from '../support/logs.ts';
import { startMcp } from '../support/mcp.ts';
import { forThisTest, scratchFolder, scratchStore, start } from '../support/servers.ts';
import { borrowServe } from '../support/shared-servers.ts';
import { shell, shellJson, startShell } from '../support/shell.ts';
import { simulators } from '../support/simulators.ts';
import { standInXcrun } from '../support/xcrun.ts';

const APP = 'org.example.notes';
const RULES = ['repeated-fault', 'large-fetch', 'missing-index', 'many-saves', 'repeated-fetch'];
const HEALTHY = fetched('SELECT 0, t0.Z_PK FROM ZREADINGLIST t0');
const FAILED_SAVE =
  'Error Domain=NSCocoaErrorDomain Code=1570 "title is a required value." UserInfo={NSValidationErrorKey=title, NSLocalizedDescription=title is a required value.}';

const rulesIn = ({ findings }) => findings.map(({ rule }) => rule);

function logFile(lines, saving = 'UTF-8') {
  const path = join(scratchFolder(), 'console.txt');
  writeFileSync(path, SAVINGS[saving](lines));
  return path;
}

function piped(text, args = []) {
  const { child, ended } = startShell(['log', '-', ...args]);
  child.stdin.end(text);
  return ended;
}

test('the sample’s log is explained, with the fixes and the index’s proof', async () => {
  const { status, stdout, stderr } = await shell(['log', SAMPLE_LOG, SAMPLE_STORE, '--exit-code']);
  expect([status, stderr]).toEqual([3, '']);
  expect(stdout).toMatch(/190 +304\.0 ms +285 +Book\.tags of one book/);
  expect(stdout).toContain('Core Data:  request.relationshipKeyPathsForPrefetching = ["tags"]');
  expect(stdout).toMatch(/Before: +SCAN t0\n.*\n +After: +SEARCH t0 .*\n +Time: .* before and .* after/);
  expect(stdout).toMatch(/5 findings\. The queries were planned on Library\.\n$/);
});

test('a piped log needs no store, and a running server can be one', async () => {
  const { status, stdout } = await piped(sampleLog(), ['--json']);
  expect([status, rulesIn(JSON.parse(stdout))]).toEqual([0, RULES.toSpliced(2, 1)]);
  const { url } = await borrowServe(scratchStore());
  expect(rulesIn(await shellJson(['log', logFile([sampleLog()], 'UTF-16'), url]))).toEqual(RULES);
});

test('a log that names a store on this machine is planned on it', async () => {
  expect(await shellJson(['log', logFile([...opening(SAMPLE_STORE), ...HEALTHY])])).toMatchObject({
    queries: [{ entity: 'ReadingList', plan: [expect.stringContaining('SCAN t0')] }],
    findings: [],
    errors: [],
    unread: 0,
  });
});

test('--exit-code passes a healthy log, and neither an error nor a log that is off', async () => {
  const run = (lines) => piped(lines.join('\n'), ['--exit-code']);
  expect(await run(HEALTHY)).toMatchObject({ status: 0, stdout: expect.stringContaining('Nothing found.') });
  expect(await run([FAILED_SAVE])).toMatchObject({ status: 3, stdout: expect.stringMatching(/^Errors\n.*title/) });
  expect(await run(['Hello'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(LOGGING_ARGUMENTS.join(' ')),
  });
});

test('a piped log is not lost to a store that will not open', async () => {
  expect(await piped(sampleLog(), ['/no/such.sqlite'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Book.tags was loaded'),
    stderr: expect.stringContaining('/no/such.sqlite'),
  });
});

test.for([
  [[], 2, 'Give a log’s FILE'],
  [['--launch'], 2, '--launch goes with --app'],
  [['/no/such.log'], 1, 'Cannot read the log /no/such.log. There is no such file.'],
])('log %j is refused', async ([args, status, message]) => {
  expect(await shell(['log', ...args])).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

test('the tool gives the findings first, and pages through the queries', async () => {
  const { call, callAll, failure } = await startMcp();
  expect(rulesIn(await call('log', { file: SAMPLE_LOG, source: SAMPLE_STORE }))).toEqual(RULES);
  const text = [FAILED_SAVE, ...repeat(300, (at) => fetched(`SELECT 0, t0.Z_PK FROM ZT${at} t0`))].join('\n');
  const replies = await callAll('log', { text });
  expect(replies[0].errors).toMatchObject([{ code: 1570, property: 'title' }]);
  expect([replies.length > 1, new Set(replies.flatMap(({ queries }) => queries.map(({ sql }) => sql))).size]).toEqual([
    true,
    300,
  ]);
  expect(await failure('log', { file: '-' })).toContain('There is no file -');
});

describe('launching', () => {
  function simulator(habits = {}) {
    const [{ set }, xcrun] = [simulators(), standInXcrun()];
    xcrun.setApp({ log: sampleLog(), ...habits });
    const flags = ['--app', APP, '--set', set];
    const serve = () =>
      forThisTest(start([process.execPath, CLI, 'serve', ...flags, '--port', '0', '--write'], xcrun.env));
    return { xcrun, serve, launch: (...more) => startShell(['log', '--launch', ...flags, ...more], xcrun) };
  }

  async function readUntil(stream, statements) {
    const reader = createLogReader();
    for await (const chunk of stream.values({ preventCancel: true })) {
      reader.write(chunk);
      if (reader.summary().totals.statements >= statements) break;
    }
    return reader.summary();
  }

  test('--launch names findings as they come, and Ctrl+C quits the app and reports', async () => {
    const { xcrun, launch } = simulator();
    const running = launch('--json');
    await expect.poll(running.stderr).toContain('! Book was saved 40 times');
    expect(xcrun.calls().at(-1).slice(-6)).toEqual(['PHONE', APP, ...LOGGING_ARGUMENTS]);
    running.child.kill('SIGINT');
    expect(rulesIn(JSON.parse((await running.ended).stdout))).toEqual(RULES);
    await expect.poll(() => xcrun.pidOf('PHONE', APP)).toBeUndefined();
  });

  test('--launch ends with the app, and says what to do without Xcode', async () => {
    const { xcrun, launch } = simulator({ exits: true });
    expect(await launch('--exit-code').ended).toMatchObject({
      status: 3,
      stdout: expect.stringContaining('5 findings'),
    });
    xcrun.removeXcode();
    expect(await launch().ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Run it from Xcode with'),
    });
  });

  test('the server streams the console to one who has the code, and leaves the app running for one who goes', async () => {
    const { xcrun, serve } = simulator();
    const server = await serve();
    await expect(createClient({ url: server.url }).launch()).rejects.toThrow(NeedsCodeError);
    expect(xcrun.calls()).toEqual([]);

    const first = await server.client.launch();
    expect((await readUntil(first, 380)).totals.statements).toBe(380);
    const second = await server.client.launch();
    expect((await readUntil(first, 1)).totals.statements).toBe(0);
    expect((await readUntil(second, 380)).totals.statements).toBe(380);
    const pid = xcrun.pidOf('PHONE', APP);
    await second.cancel();
    await server.client.entities();
    expect([pid > 0, xcrun.pidOf('PHONE', APP)]).toEqual([true, pid]);

    xcrun.removeXcode();
    await expect(server.client.launch()).rejects.toThrow('Run it from Xcode with');
  });
});

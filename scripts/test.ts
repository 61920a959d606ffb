// Usage: test.ts [--release] [SUITE…]
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative } from 'node:path';
import { ROOT } from './paths.ts';
import { lastPass } from './test/last-pass.ts';
import { type Failure, runSteps } from './test/steps.ts';
import { buildSwift, SUITES, type Suite } from './test/suites.ts';
import { ensure, SWIFT, type Tool } from './tools/catalog.ts';
import { installAhead } from './tools/install-ahead.ts';

type Outcome = 'passed' | 'failed' | 'skipped';

interface Result {
  outcome: Outcome;
  verdict: string;
  advice?: string[];
  failure?: Failure | undefined;
}

/** The others fill one's waits, and more would only slow every test. */
const SUITES_AT_ONCE = 3;
/** Each worker starts browsers and servers of its own, so suites that run together have few. */
const SHARED_CORES = { VITEST_MAX_WORKERS: String(Math.ceil(availableParallelism() / SUITES_AT_ONCE)) };
const LOGS = join(ROOT, '.output/test-logs');

const isCi = process.env.CI === 'true';
const isRelease = process.argv.includes('--release');
const chosen = process.argv.slice(2).filter((argument) => argument !== '--release');
const presence = new Map<Tool, boolean>();

function isMissing(tool: Tool): boolean {
  if (!presence.has(tool)) presence.set(tool, ensure(tool));
  return !presence.get(tool);
}

const toolsOf = ({ needs = [], uses = [] }: Suite) => [...needs, ...uses];
const secondsSince = (start: number) => `${Math.round((performance.now() - start) / 1000)} s`;
const lineFor = (name: string, verdict: string, details: string[] = []) =>
  [`  ${name.padEnd(12)} ${verdict}`, ...details].join(`\n${' '.repeat(15)}`);

async function runLogged(name: string, commands: string[][]): Promise<Result> {
  const started = performance.now();
  const env = { CDB_RELEASE: isRelease ? '1' : '', ...(suites.length >= SUITES_AT_ONCE && SHARED_CORES) };
  const { output, failure } = await runSteps(commands, env);
  writeFileSync(join(LOGS, `${name}.log`), output);
  const verdict = `${failure ? 'FAILED' : 'passed'} in ${secondsSince(started)}`;
  return { outcome: failure ? 'failed' : 'passed', verdict, failure };
}

function announce(name: string, result: Result): Result {
  if (result.failure) console.log(`\n── ${name} ──\n${result.failure.output}\n`);
  console.log(lineFor(name, result.verdict, result.advice));
  return result;
}

const unknown = chosen.find((name) => !SUITES.some((suite) => suite.name === name));
if (unknown) {
  console.error(`There is no suite “${unknown}”. Choose from: ${SUITES.map(({ name }) => name).join(', ')}.`);
  process.exit(2);
}
const suites = SUITES.filter(({ name }) => chosen.length === 0 || chosen.includes(name));
const results = new Map<string, Result>();
const started = performance.now();
rmSync(LOGS, { recursive: true, force: true });
mkdirSync(LOGS, { recursive: true });

// On a new machine this takes minutes, and some suites need none of it.
const installing = installAhead(suites.flatMap(toolsOf));
// Both builds may run at once, because this one only compares the files that are committed, which Swift reads.
const building = runLogged('build', [[process.execPath, 'scripts/build.ts', '--check']]).then((result) => {
  if (result.failure) results.set('build', result);
  return announce('build', result);
});
let buildingSwift: Promise<Result> | undefined;

/** One build serves every suite, so nothing is linked anew under a test that runs it. */
function buildSwiftOnce(): Promise<Result> {
  const withTests = suites.some(({ name }) => name === 'swift');
  buildingSwift ??= runLogged('swift-build', [buildSwift({ withTests })]).then((result) => {
    if (result.failure) results.set('swift build', result);
    return announce('swift build', result);
  });
  return buildingSwift;
}

async function runSuite(suite: Suite): Promise<Result> {
  const { name, needs = [], skipReason, inputs, commands } = suite;
  const reason = skipReason?.();
  if (reason) return { outcome: 'skipped', verdict: `skipped, because ${reason}` };
  const tools = toolsOf(suite);
  if (tools.length > 0) await installing;
  const advice = tools.filter(isMissing).map((tool) => `Missing: ${tool.name}. ${tool.howToGet}`);
  const isIncompleteCi = isCi && advice.length > 0;
  if (needs.some(isMissing)) return { outcome: isIncompleteCi ? 'failed' : 'skipped', verdict: 'NOT RUN', advice };
  const pass = inputs && lastPass(ROOT, name, inputs);
  if (pass?.stillHolds && !isRelease && chosen.length === 0)
    return { outcome: 'skipped', verdict: 'skipped, because what it checks has not changed since it passed' };
  const usesSwiftBuild = tools.includes(SWIFT) && !isMissing(SWIFT) && !inputs;
  const builds = await Promise.all([building, ...(usesSwiftBuild ? [buildSwiftOnce()] : [])]);
  if (builds.some(({ failure }) => failure)) return { outcome: 'failed', verdict: 'NOT RUN, because a build failed' };
  const result = await runLogged(name, commands());
  pass?.keep(result.outcome === 'passed');
  if (advice.length === 0) return result;
  const outcome = isIncompleteCi ? 'failed' : result.outcome;
  return { ...result, outcome, verdict: `${result.verdict}, but part was NOT RUN`, advice };
}

const queue = suites.values();
async function takeSuites(): Promise<void> {
  for (const suite of queue) results.set(suite.name, announce(suite.name, await runSuite(suite)));
}
await Promise.all(Array.from({ length: SUITES_AT_ONCE }, takeSuites));

// CI keeps only the end of the output.
const failed = [...results].filter(([, { outcome }]) => outcome === 'failed');
if (failed.length > 0) console.log(`\nWhat failed (the whole output is in ${relative(ROOT, LOGS)}):`);
for (const [name, { verdict, advice = [], failure }] of failed)
  console.log(lineFor(name, verdict, [...advice, ...(failure?.names ?? [])]));
if (isCi && [...presence.values()].includes(false)) console.error('With CI=true, a missing tool is a failure.');
const count = (wanted: Outcome) => suites.filter(({ name }) => results.get(name)?.outcome === wanted).length;
console.log(
  `\nSuites: ${count('passed')} passed, ${count('failed')} failed, ${count('skipped')} skipped, in ${secondsSince(started)}`,
);
process.exitCode = failed.length > 0 ? 1 : 0;

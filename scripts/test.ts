import { SUITES, type Suite } from './test/suites.ts';
import { ensure, type Tool } from './tools/catalog.ts';
import { run } from './tools/run.ts';

const isCi = process.env.CI === 'true';
const chosen = process.argv.slice(2);
const presence = new Map<Tool, boolean>();

function isMissing(tool: Tool): boolean {
  if (!presence.has(tool)) presence.set(tool, ensure(tool));
  return !presence.get(tool);
}

function runSuite({ needs = [], uses = [], skipReason, commands }: Suite): { failed: boolean; report: string } {
  const reason = skipReason?.();
  if (reason) return { failed: false, report: `skipped, because ${reason}` };
  const missing = [...needs, ...uses].filter(isMissing);
  const advice = missing.map(({ name, howToGet }) => `\n             Missing: ${name}. ${howToGet}`).join('');
  const isIncompleteCi = isCi && missing.length > 0;
  if (needs.some(isMissing)) return { failed: isIncompleteCi, report: `NOT RUN${advice}` };
  const started = performance.now();
  const passed = commands().every((command) => run(command, { NO_UPDATE_NOTIFIER: '1' }));
  const seconds = Math.round((performance.now() - started) / 1000);
  const verdict = `${passed ? 'passed' : 'FAILED'} in ${seconds} s${missing.length > 0 ? ', but part was NOT RUN' : ''}`;
  return { failed: !passed || isIncompleteCi, report: verdict + advice };
}

const unknown = chosen.find((name) => !SUITES.some((suite) => suite.name === name));
if (unknown) {
  console.error(`There is no suite “${unknown}”. Choose from: ${SUITES.map(({ name }) => name).join(', ')}.`);
  process.exit(2);
}
if (!run([process.execPath, 'scripts/build.ts', '--check'])) process.exit(1);

const results = SUITES.filter(({ name }) => chosen.length === 0 || chosen.includes(name)).map((suite) => {
  console.log(`\n── ${suite.name} ──`);
  return { name: suite.name, ...runSuite(suite) };
});
console.log(`\n${results.map(({ name, report }) => `  ${name.padEnd(10)} ${report}`).join('\n')}\n`);
if (isCi && [...presence.values()].includes(false)) console.error('With CI=true, a missing tool is a failure.');
const failures = results.filter(({ failed }) => failed).length;
const passes = results.filter(({ failed, report }) => !failed && report.startsWith('passed')).length;
console.log(`Suites: ${passes} passed, ${failures} failed, ${results.length - passes - failures} skipped`);
process.exitCode = failures > 0 ? 1 : 0;

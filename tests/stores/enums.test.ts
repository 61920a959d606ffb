import { expect, test } from 'vitest';
import { editsFor, subjectsIn } from '../../components/editing/bulk/bulk-change.ts';
import { attributeAt, valueAt } from '../../lib/values/elements.ts';
import { batchRowOf } from '../../lib/values/input/record-edits.ts';
import { swiftText } from '../../lib/values/table/swift-form.ts';
import { writeScratchFile } from '../support/containers.ts';
import { type, typed } from '../support/editing.ts';
import { editingFile, SPEZI } from '../support/file-editing.ts';
import { copyOf, REAL_STORES } from '../support/real-stores.ts';
import { shell, shellJson } from '../support/shell.ts';
import { alterStore } from '../support/store-client.ts';
import { tabWithRows } from '../support/workspace.ts';

async function tasks() {
  const { path } = copyOf(SPEZI);
  const { client, workspace } = await editingFile(path);
  const tab = await tabWithRows(workspace, 'Task');
  const casesOf = async (key) =>
    (await client.records('Task')).rows.map(({ attrs }) =>
      swiftText(valueAt(attrs, key), attributeAt(tab.entity.value.attributes, key)),
    );
  return { path, client, workspace, tab, casesOf, rows: (await client.records('Task')).rows };
}

test.skipIf(!SPEZI).each([
  ['completionPolicy', 'anytime'],
  ['notificationThread', 'task'],
  ['schedule.scheduleDuration', 'allDay'],
])('many records get one case of %s, and the undo gives each its own back', async (name, chosen) => {
  const { client, tab, rows, casesOf } = await tasks();
  const before = await casesOf(name);
  const [subject, ...others] = subjectsIn(tab.scope.value, rows).filter((each) => each.name.startsWith(name));
  expect([subject.cases, others]).toEqual([expect.arrayContaining([chosen]), []]);
  const edits = await editsFor(rows, { subject, action: 'set', ...typed(chosen) }, 'utc');
  const { problems, undo } = await client.batch({ rows: edits.map(batchRowOf) });
  expect(problems).toEqual([]);
  expect(await casesOf(name)).toEqual(rows.map(() => `.${chosen}`));
  await client.batch(undo);
  expect(await casesOf(name)).toEqual(before);
});

test
  .skipIf(!SPEZI)
  .each([
    [{ 'completionPolicy.anytime': 'anytime' }],
    [{ 'completionPolicy.sameDay': 'tomorrow' }],
    [{ 'completionPolicy.sameDay': null }],
  ])('a write that would leave no single case is refused: %j', async (attrs) => {
  const { client, rows } = await tasks();
  expect((await client.batch({ rows: [{ update: rows[0].id, attrs }] })).ok).toBe(false);
});

test.skipIf(!SPEZI)('a case that the app has chosen meanwhile is a conflict', async () => {
  const { path, workspace, rows } = await tasks();
  const draft = await workspace.editor.edit(rows[0].id);
  type(draft, 'completionPolicy.sameDay', { isNil: true });
  type(draft, 'completionPolicy.anytime', { text: 'anytime' });
  alterStore(path, "UPDATE ZTASK SET ZSAMEDAY = NULL, ZAFTERSTART = 'afterStart'");
  expect(await workspace.editor.save(draft, () => Promise.reject())).toBeUndefined();
  expect(Object.fromEntries(draft.conflicts.value)).toEqual({
    'completionPolicy.sameDay': null,
    'completionPolicy.afterStart': 'afterStart',
  });
});

const challenges = REAL_STORES.find(({ name }) => name === 'challenges');

test.skipIf(!challenges).each([
  ['rows.csv', (raw) => `name,rating.rating\nChallenge #1,Hard\nChallenge #2,${raw}\n`],
  [
    'rows.jsonl',
    (raw) =>
      `\n{"name":"Challenge #1","rating":{"rating":"Hard"}}\n{"name":"Challenge #2","rating":{"rating":"${raw}"}}`,
  ],
])('%s with a raw value that no record has is imported only as a new case', async (name, textWith) => {
  const { path } = copyOf(challenges);
  const importing = (raw, ...flags) =>
    shell(['import', path, 'Challenge', writeScratchFile(name, textWith(raw)), '--key', 'name', ...flags]);
  const ratings = async () =>
    (await shellJson(['query', path, 'Challenge'])).rows.map(({ attrs }) => valueAt(attrs, 'rating.rating'));

  const { status, stderr } = await importing('hard');
  expect([status, await ratings()]).toEqual([1, [null, 'Hard', null]]);
  expect(stderr).toMatch(/Line 3: rating is an enum, and no record has the raw value “hard”\..*--new-cases/);
  expect([(await importing('Hard')).status, await ratings()]).toEqual([0, ['Hard', 'Hard', 'Hard']]);
  expect([(await importing('Easy', '--new-cases')).status, await ratings()]).toEqual([0, ['Hard', 'Hard', 'Easy']]);
});

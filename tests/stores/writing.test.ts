import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createScratch } from '../../lib/hosts/node/scratch.ts';
import { isEditable } from '../../lib/protocol/writing.ts';
import { servedAt } from '../../lib/sources/source-name.ts';
import { checkStore } from '../../lib/store/check/check-store.ts';
import { compareStores } from '../../lib/store/diff/compare-stores.ts';
import { leavesIn, valueAt } from '../../lib/values/elements.ts';
import { copyOf, REAL_STORES } from '../support/real-stores.ts';
import { rowsIn, sourceForStore, writingClientFor } from '../support/store-client.ts';

const named = (wanted) => REAL_STORES.find(({ name }) => name === wanted);

/** A copy, with its model file if it caches none. */
async function opened(store) {
  const { folder, path } = copyOf(store);
  const scratch = createScratch();
  onTestFinished(scratch.remove);
  const isInferred = sourceForStore(path).read(({ inferredBecause }) => inferredBecause !== undefined);
  const findServed =
    isInferred && (await servedAt({ paths: [path], model: join(folder, 'model.contents.xml') }, scratch));
  const modelsPath = findServed ? (await findServed()).stores[0].modelsPath : undefined;
  return { path, source: sourceForStore(path, 'Test', { modelsPath }), client: writingClientFor(path, { modelsPath }) };
}

const VALUES = {
  String: (pick) => `A title ${pick(['für Zürich', '"q"', '🙂'])} ${pick([...Array(999).keys()])}`,
  Bool: (pick) => pick([true, false]),
  Int16: (pick) => pick([0, 1, 7]),
  Int32: (pick) => pick([0, 3, 2 ** 31 - 1]),
  Int64: (pick) => pick([2, 9007199254740993n]),
  Double: (pick) => pick([0.1 + 0.2, 4]),
  Float: () => 1.33,
  Decimal: (pick) => pick(['12.345', '7']),
  Date: (pick) => pick(['1999-12-31T23:59:59.999Z', '2024-02-29T12:00:00.000Z']),
  UUID: (pick) => `7C9E6679-7425-40DE-944B-E07FC1F90${pick([...Array(900).keys()]) + 100}`,
  URI: () => 'https://example.com/a',
  Binary: (pick) => Buffer.from(`["${'x'.repeat(pick([1, 200_000]))}"]`).toString('base64'),
};

const entityIn = (id) => id.split('/').at(-2);

/** What the edits should come to, worked out plainly from the store as it was, and without the writer's code. */
function createLedger(original, model) {
  const [links, values, created, deleted] = [new Map(), new Map(), new Set(), new Set()];
  const entityOf = (id) => model.find(({ name }) => name === entityIn(id));
  const inverseOf = ({ destination, inverse }) =>
    model.find(({ name }) => name === destination).relationships.find(({ name }) => name === inverse);

  async function slot(id, relationship) {
    const key = `${id} ${relationship.name}`;
    if (!links.has(key)) {
      const page = created.has(id) ? undefined : await original.related(id, relationship.name, { limit: 500 });
      const before = page?.rows.map((row) => row.id) ?? [];
      links.set(key, { id, relationship, before, now: before });
    }
    return links.get(key);
  }

  async function drop(id, relationship, member) {
    const own = await slot(id, relationship);
    own.now = own.now.filter((each) => each !== member);
  }

  async function link(id, relationship, members) {
    const [own, inverse] = [await slot(id, relationship), inverseOf(relationship)];
    const before = own.now;
    own.now = members;
    for (const member of inverse ? before.filter((each) => !members.includes(each)) : [])
      await drop(member, inverse, id);
    for (const member of inverse ? members.filter((each) => !before.includes(each)) : []) {
      const back = await slot(member, inverse);
      for (const former of inverse.toMany ? [] : back.now) if (former !== id) await drop(former, relationship, member);
      back.now = inverse.toMany ? [...new Set([...back.now, id])] : [id];
    }
  }

  async function remove(id) {
    if (deleted.has(id)) return;
    deleted.add(id);
    for (const relationship of entityOf(id).relationships.filter(({ problem }) => !problem)) {
      const { now } = await slot(id, relationship);
      await link(id, relationship, []);
      for (const member of relationship.deleteRule === 'cascade' ? now : []) await remove(member);
    }
  }

  return {
    entityOf,
    inverseOf,
    link,
    remove,
    links,
    values,
    deleted,
    create: (id) => created.add(id),
    members: async (id, relationship) => (await slot(id, relationship)).now,
    set: (id, attrs) => values.set(id, { ...values.get(id), ...attrs }),

    /** Such as `update ID title`. */
    async expectedDiff() {
      const isOld = (id) => !created.has(id) && !deleted.has(id);
      const lines = [...created, ...deleted]
        .filter((id) => created.has(id) !== deleted.has(id))
        .map((id) => `${created.has(id) ? 'insert' : 'delete'} ${id}`);
      for (const { id, relationship, before, now } of links.values()) {
        const text = (ids) => (relationship.ordered ? ids : ids.toSorted()).join();
        if (isOld(id) && text(before) !== text(now)) lines.push(`update ${id} ${relationship.name}`);
      }
      for (const [id, attrs] of [...values].filter(([id]) => isOld(id))) {
        for (const [key, value] of Object.entries(attrs))
          if ((await heldAt(original, id, key)) !== value) lines.push(`update ${id} ${key.split('.')[0]}`);
      }
      return [...new Set(lines)].sort();
    },
  };
}

/** In the form in which it is written. */
async function heldAt(client, id, key) {
  const value = valueAt((await client.object(id)).attrs, key);
  return value?.type === 'binary' ? Buffer.from(await client.value(id, key)).toString('base64') : value;
}

/** Each gives a batch's row, and what to note in the ledger if that is saved. */
function editsOf(client, model, ledger, pick) {
  async function anyRecord(name = pick(model.filter(({ count }) => count > 0)).name) {
    const { rows } = await client.records(name, { limit: 50 });
    return rows.length > 0 ? pick(rows).id : undefined;
  }
  const someValues = (entity, isWanted) =>
    Object.fromEntries(
      leavesIn(entity.attributes.filter(({ transient, readOnlyReason }) => !transient && !readOnlyReason))
        .filter(({ attribute }) => isEditable(attribute) && isWanted(attribute))
        .map(({ key, attribute: { type, optional } }) => [
          key,
          optional && pick([0, 0, 1]) ? null : VALUES[type](pick),
        ]),
    );
  const fewOf = ({ attributes }) => {
    const chosen = [1, 2].map(() => pick(leavesIn(attributes))?.attribute);
    return (attribute) => chosen.includes(attribute);
  };
  const linksOf = (entity) => entity.relationships.filter(({ problem }) => !problem);

  return {
    async edit() {
      const id = await anyRecord();
      const attrs = id && someValues(ledger.entityOf(id), fewOf(ledger.entityOf(id)));
      return id && [{ update: id, attrs }, () => ledger.set(id, attrs)];
    },
    async create() {
      const entity = pick(model.filter(({ abstract }) => !abstract));
      const attrs = someValues(entity, ({ optional }) => !optional);
      const links = [];
      for (const each of linksOf(entity).filter(({ optional }) => !optional))
        links.push([each, await anyRecord(each.destination)]);
      const known = links.filter(([, target]) => target);
      const row = {
        create: entity.name,
        attrs,
        links: Object.fromEntries(known.map(([{ name }, target]) => [name, [target]])),
      };
      async function note(id) {
        ledger.create(id);
        ledger.set(id, attrs);
        for (const [relationship, target] of known) await ledger.link(id, relationship, [target]);
      }
      return [row, note];
    },
    async duplicate() {
      const original = await anyRecord();
      if (!original) return undefined;
      const entity = ledger.entityOf(original);
      const attrs = someValues(
        { attributes: entity.attributes.filter(({ type }) => /^(UUID|String)$/.test(type)) },
        () => true,
      );
      async function note(id) {
        ledger.create(id);
        for (const each of linksOf(entity))
          if (ledger.inverseOf(each)?.toMany ?? !each.toMany)
            await ledger.link(id, each, await ledger.members(original, each));
      }
      return [{ create: entity.name, copyOf: original, attrs }, note];
    },
    async relate() {
      const id = await anyRecord();
      const relationship = id && pick(linksOf(ledger.entityOf(id)));
      if (!relationship) return undefined;
      const [now, other] = [await ledger.members(id, relationship), await anyRecord(relationship.destination)];
      const added = other && !now.includes(other) ? [other] : [];
      const choices = relationship.toMany
        ? [[...now, ...added], [...added, ...now], now.slice(1), now.toReversed()]
        : [added, []];
      const members = pick(choices);
      return [{ update: id, links: { [relationship.name]: members } }, () => ledger.link(id, relationship, members)];
    },
    async delete() {
      const id = await anyRecord();
      return id && [{ delete: id, cascade: true }, () => ledger.remove(id)];
    },
  };
}

function diffLines(before, after, model) {
  const diff = compareStores(before, after);
  const derived = new Set(
    model.flatMap(({ attributes }) => attributes.filter((each) => each.derived).map(({ name }) => name)),
  );
  return diff
    .page({ offset: 0, limit: diff.total })
    .changes.flatMap(({ kind, id, after = {} }) =>
      kind === 'update'
        ? Object.keys(after).flatMap((name) => (derived.has(name) ? [] : `update ${id} ${name}`))
        : `${kind} ${id}`,
    )
    .sort();
}

/** An object with no owner, or two that look alike, are what the edits asked for. Core Data saves those too. */
const faultsOf = (source) =>
  source
    .read((store) => checkStore(store, { maxIds: 10_000 }))
    .findings.filter(
      ({ severity, rule }) =>
        severity === 'error' || (severity === 'warning' && rule !== 'orphan' && rule !== 'duplicate'),
    )
    .flatMap(({ rule, entity, property, ids }) =>
      (ids.length > 0 ? ids : ['']).map((id) => `${rule} ${entity}.${property} ${id}`),
    );

describe.skipIf(REAL_STORES.length === 0)('writing a store that Core Data wrote', () => {
  test.for(REAL_STORES)(
    'random edits to $name do no harm, are just what diff reports, and can be undone',
    async (store) => {
      const original = await opened(store);
      const model = await original.client.entities({ abstract: true });
      const knownFaults = new Set(faultsOf(original.source));
      const choices = fc.array(fc.noBias(fc.nat(2 ** 30)), { minLength: 2000, maxLength: 2000 });
      const property = fc.asyncProperty(choices, async (numbers) => {
        const { client, source } = await opened(store);
        let next = 0;
        const pick = (list) => list[numbers[next++ % numbers.length] % list.length];
        const ledger = createLedger(original.client, model);
        const edits = editsOf(client, model, ledger, pick);
        const undos = [];
        for (let step = 0; step < 60 && undos.length < 12; step++) {
          const [row, note] = (await edits[pick([...Object.keys(edits), 'edit', 'relate'])]()) ?? [];
          const result = row && (await client.batch({ rows: [row], needsUndo: true }));
          if (!result?.ok || result.unchanged > 0) continue;
          await note(result.rows[0].id);
          undos.push(result.undo);
        }
        expect(undos.length).toBeGreaterThan(0);
        expect(faultsOf(source).filter((fault) => !knownFaults.has(fault))).toEqual([]);
        expect(diffLines(original.source, source, model)).toEqual(await ledger.expectedDiff());
        for (const [id, attrs] of [...ledger.values].filter(([id]) => !ledger.deleted.has(id)))
          for (const [key, value] of Object.entries(attrs)) expect(await heldAt(client, id, key), key).toBe(value);
        for (const { id, relationship, now } of [...ledger.links.values()].filter(
          ({ id }) => !ledger.deleted.has(id),
        )) {
          const ids = (await client.related(id, relationship.name, { limit: 500 })).rows.map((row) => row.id);
          expect(relationship.ordered ? ids : ids.sort()).toEqual(relationship.ordered ? now : now.toSorted());
        }

        for (const undo of undos.reverse()) expect((await client.batch(undo)).problems).toEqual([]);
        expect(compareStores(original.source, source).total).toBe(0);
        expect(faultsOf(source).filter((fault) => !knownFaults.has(fault))).toEqual([]);
      });
      const [seed, numRuns] = [Number(process.env.CDB_SEED ?? 28), Number(process.env.CDB_RUNS ?? 1)];
      await fc.assert(property, { seed, numRuns, endOnFailure: true });
    },
    600_000,
  );

  /** Every cell with its kind, but for the versions, which count the saves. */
  function cellsIn(path, table) {
    const columns = rowsIn(path, `PRAGMA table_info(${table})`).filter(([, name]) => name !== 'Z_OPT');
    const cells = columns.map(([, name]) => `quote(${name})`).join(" || ' ' || ");
    return rowsIn(path, `SELECT ${cells} FROM ${table} ORDER BY 1`);
  }

  test.for(['bookmarks', 'books', 'cars-v1', 'challenges', 'heritg', 'posts', 'spezi', 'translations'])(
    'all of %s, deleted and written again, has the very rows that Core Data wrote',
    async (name) => {
      const [{ path: untouched }, { path, client }] = [copyOf(named(name)), await opened(named(name))];
      const rows = [];
      for (const entity of (await client.entities({ abstract: true })).filter(({ parent }) => !parent)) {
        for (let offset = 0; offset < entity.count; offset += 500)
          rows.push(
            ...(await client.records(entity.name, { offset, limit: 500 })).rows.map(({ id }) => ({ delete: id })),
          );
      }
      const { undo, problems } = await client.batch({ rows });
      expect(problems).toEqual([]);
      expect((await client.entities()).filter(({ count }) => count > 0)).toEqual([]);
      expect((await client.batch(undo)).problems).toEqual([]);
      for (const [table] of rowsIn(untouched, "SELECT name FROM store.sqlite_schema WHERE type = 'table'"))
        expect(cellsIn(path, table), table).toEqual(cellsIn(untouched, table));
      // The header's page size, journal mode and file format.
      expect(readFileSync(path).subarray(0, 24)).toEqual(readFileSync(untouched).subarray(0, 24));
    },
  );

  test('a count that Core Data’s triggers keep stays right, beside the entity of a page’s book', async () => {
    const { path, client } = await opened(named('books'));
    const [{ id: book, attrs }] = (await client.records('GraphicNovel')).rows;
    const [page] = (await client.records('Page', { filter: { key: 'book', op: '!=', value: book } })).rows;
    const { undo } = await client.relate(page.id, 'book', { set: [book] });
    expect((await client.object(book)).attrs.pagesCount).toBe(attrs.pagesCount + 1);
    const wrong = `SELECT b.Z_PK FROM ZBOOK AS b
      WHERE ZPAGESCOUNT <> (SELECT count(*) FROM ZPAGE WHERE ZBOOK = b.Z_PK AND Z1_BOOK = b.Z_ENT)`;
    expect(rowsIn(path, wrong)).toEqual([]);
    await client.batch(undo);
    expect(rowsIn(path, wrong)).toEqual([]);
  });

  test('what a trigger or another derived attribute depends on is refused, and the R-tree follows an edit', async () => {
    const { path, client } = await opened(named('photos-13'));
    const [asset] = (await client.records('Asset')).rows;
    const [extra] = (await client.related(asset.id, 'additionalAttributes')).rows;
    const rows = [
      { update: asset.id, attrs: { hidden: !asset.attrs.hidden } },
      { update: extra.id, attrs: { cameraCaptureDevice: 9 } },
      { create: 'DetectedFace' },
    ];
    expect((await client.batch({ rows })).problems).toMatchObject([
      { row: 0, field: 'hidden', message: expect.stringContaining('trigger ZT_ZDETECTEDFACE') },
      { row: 1, message: expect.stringContaining('derived attribute Asset.derivedCameraCaptureDevice') },
      { row: 2, code: 'unsupported' },
    ]);
    await client.update(asset.id, { attrs: { latitude: 52.25, longitude: 21 } });
    const box = `SELECT ZLATITUDE_MIN FROM Z_RT_Asset_boundedByRect WHERE Z_PK = ${asset.id.split('/p').at(-1)}`;
    expect(rowsIn(path, box)).toEqual([[52.25]]);
  });

  test('a SwiftData enum stays one case, and a coded value stays in its coding', async () => {
    const { path, client } = await opened(named('spezi'));
    const [{ id }] = (await client.records('Task')).rows;
    const refusalOf = async (row) =>
      (await client.batch({ rows: [row] })).problems.map(({ message }) => message).join();
    const anytime = { 'completionPolicy.anytime': 'anytime' };
    expect(await refusalOf({ update: id, attrs: anytime })).toContain('exactly one of its cases');
    expect(await refusalOf({ create: 'Task', copyOf: id, attrs: anytime })).toContain('exactly one of its cases');
    expect(await refusalOf({ update: id, attrs: { completionPolicy: null } })).toContain('exactly one of its cases');
    expect(await refusalOf({ update: id, attrs: { 'title.arguments': btoa('[oops') } })).toContain('must be JSON');
    await client.update(id, { attrs: { ...anytime, 'completionPolicy.sameDay': null } });
    expect(rowsIn(path, 'SELECT Z_OPT, ZSAMEDAY, ZANYTIME FROM ZTASK WHERE Z_PK = 1')).toEqual([[2, null, 'anytime']]);

    const dates = { completionDate: '2025-01-01', occurrenceStartDate: '2025-01-01' };
    const outcome = await client.create('Outcome', {
      attrs: { id: randomUUID(), ...dates },
      relationships: { task: [id] },
    });
    expect(Buffer.from(await client.value(outcome.id, 'userInfo.userInfo')).toString()).toBe('{}');
  });

  test('a store with no model is not written', async () => {
    const health = await writingClientFor(copyOf(named('bookmigration')).path).health();
    expect(health).toMatchObject({ readOnly: true, readOnlyReason: expect.stringContaining('--model') });
  });
});

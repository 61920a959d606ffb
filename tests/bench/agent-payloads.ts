// The agent's largest ordinary replies and requests, in the debug build that users run and in a release build.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { address, sample, using } from './agent-process.ts';
import { ms, printTable, ratio } from './figures.ts';

const ROWS = 500;
const COLUMNS = 150;
const BLOB_BYTES = 10_000_000;
const SAMPLES = 7;

/** Each type's value in a given row. No cell is nil, which would be cheaper. */
const CELLS = Object.entries({
  String: (row) => `Zürich, "line" ${row} of a text about as long as a title`,
  Int64: (row) => String(9_007_199_254_740_993n + BigInt(row)),
  Double: (row) => row / 7,
  Date: (row) => new Date(1.7e12 + row * 86_400_123).toISOString(),
  Bool: (row) => row % 2 === 0,
  UUID: (row) => `0E7C6B1A-3F52-4D89-A1B4-${String(row).padStart(12, '0')}`,
});

function wideDataset() {
  const columns = Array.from({ length: COLUMNS }, (_, index) => {
    const [type, cell] = CELLS[index % CELLS.length];
    return { name: `attribute${index}`, type, cell };
  });
  const wideRows = Array.from({ length: ROWS }, (_, row) => ({
    key: `row ${row}`,
    entity: 'Wide',
    attrs: Object.fromEntries(columns.map(({ name, cell }) => [name, cell(row)])),
  }));
  const entity = (name, attributes) => ({
    name,
    attributes: attributes.map(({ name, type }) => ({ name, type, optional: true })),
    relationships: [],
  });
  const fileAttributes = [
    { name: 'content', type: 'Binary' },
    { name: 'text', type: 'String' },
  ];
  return {
    entities: [entity('Wide', columns), entity('File', fileAttributes)],
    objects: [...wideRows, { key: 'file', entity: 'File', attrs: {} }],
  };
}

const measure = (url, requestFor?) => sample(url, SAMPLES, requestFor);
const patching = (attrs) => ({ method: 'PATCH', body: JSON.stringify({ attrs }) });

async function measurePayloads(demo) {
  const api = (path) => address(demo, `/api/${path}`);
  const page = await measure(api(`entities/Wide?limit=${ROWS}&preview=200`));
  if (JSON.parse(page.body).rows.length !== ROWS) throw new Error('The page is short');

  const [{ id }] = (await (await fetch(api('entities/File'))).json()).rows;
  const blobs = Array.from({ length: SAMPLES }, () => randomBytes(BLOB_BYTES));
  const upload = await measure(api(`object?id=${id}`), (round) =>
    patching({ content: blobs[round].toString('base64') }),
  );
  const download = await measure(api(`object/value?id=${id}&attr=content`));
  if (!download.body.equals(blobs.at(-1))) throw new Error('The blob came back changed');

  const lines = 'A line with "quotes", as in stored JSON, of fifty.\n'.repeat(100_000);
  const text = await measure(api(`object?id=${id}`), (round) => patching({ text: lines + round }));
  if (!JSON.parse(text.body).attrs.text.startsWith(lines)) throw new Error('The text came back changed');
  return [
    [`A page of ${ROWS} rows of ${COLUMNS} attributes`, page],
    ['Writing a 10 MB blob', upload],
    ['Reading it', download],
    ['Writing and reading back 5 MB of text with 300,000 escapes', text],
  ];
}

export async function reportPayloads(startDemo) {
  const folder = mkdtempSync(join(tmpdir(), 'cdb-bench-'));
  try {
    const dataset = join(folder, 'wide.json');
    writeFileSync(dataset, JSON.stringify(wideDataset()));
    const run = (configuration) => using(startDemo(configuration, '--write', '--dataset', dataset), measurePayloads);
    const debug = await run('debug');
    const release = await run('release');
    const rows = debug.map(([name, slow], index) => {
      const [, quick] = release[index];
      return [name, ms(slow.time), ms(slow.held), ms(quick.time), ms(quick.held), ratio(slow.time / quick.time)];
    });
    const head = ['Work', 'Debug', 'On the queue', 'Release', 'On the queue', 'Debug over release'];
    printTable(`Large replies and requests (median of ${SAMPLES})`, [head, ...rows]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

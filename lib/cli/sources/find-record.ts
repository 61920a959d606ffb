import { RefusedError } from '../../client/errors/refused-error.ts';
import { formatObjectId, parseObjectId } from '../../protocol/object-id.ts';
import type { RecordDetail } from '../../protocol/records.ts';
import { CommandError } from '../command-error.ts';
import { adviceOnContexts, findEntity, readModel, unknownName } from './names.ts';
import { requireCapability, type Target } from './source.ts';

const URI = /x-coredata:\/\/[^\s<>"')]*[^\s<>"'),.;]/;
const SHORT_NAME = /^([^/\s]+)[/ ]p?(\d+)$/;
const SAMPLE_ROWS = 20;

/** An agent lists an entity's stores one after another, so both ends of the list agree only if there is one. */
async function storesHolding({ client, ctx }: Target, entity: string): Promise<Set<string>> {
  const sample = (offset: number) => client.records(entity, { ctx, offset, limit: SAMPLE_ROWS, preview: 1 });
  const first = await sample(0);
  const last = first.total > SAMPLE_ROWS ? (await sample(first.total - SAMPLE_ROWS)).rows : [];
  return new Set([...first.rows, ...last].flatMap(({ id }) => parseObjectId(id)?.storeUuid ?? []));
}

async function idMeantBy(target: Target, text: string): Promise<string> {
  const [uri] = URI.exec(text) ?? [];
  if (uri) return uri;
  const [, name, key = ''] = SHORT_NAME.exec(text.trim()) ?? [];
  if (!name) throw new CommandError(`${text} is not an object’s id. Give its x-coredata:// URI, or Entity/p12.`, 2);
  const entity = await findEntity(target, await readModel(target), name);
  const [store, another] = await storesHolding(target, entity.name);
  if (!store) throw new CommandError(`${name} has no saved records.`);
  if (another) throw new CommandError(`${name} is in several stores, so give the object’s whole URI.`, 2);
  return formatObjectId({ storeUuid: store, entity: name, key: BigInt(key) });
}

/** `text` is `Book/p12`, or has the object's URI in it. */
export async function findRecord(target: Target, text: string, preview?: number): Promise<RecordDetail> {
  const id = await idMeantBy(target, text);
  try {
    return await target.client.object(id, { ctx: target.ctx, preview });
  } catch (error) {
    if (!(error instanceof RefusedError) || error.status !== 404) throw error;
    throw new CommandError(error.message, 1, await adviceOnContexts(target));
  }
}

/** A blob's bytes, or any other value's text as UTF-8. */
export async function findValue(target: Target, record: RecordDetail, attr: string): Promise<Uint8Array<ArrayBuffer>> {
  const { id, entity, attrs } = record;
  requireCapability(target, 'value', 'give a value’s bytes');
  if (!Object.hasOwn(attrs, attr)) {
    throw unknownName(`${entity} has no stored attribute ${attr}.`, attr, Object.keys(attrs));
  }
  return target.client.value(id, attr, { ctx: target.ctx });
}

// The routes that change a store. Each is translated into a batch, and the batch's result into the route's own reply.

import type { Batch } from '../../protocol/batch.ts';
import { NO_EFFECTS } from '../../protocol/batch.ts';
import { entryNamed } from '../../protocol/dictionary.ts';
import { stringifyJson } from '../../protocol/json.ts';
import { ROUTE_ENTRIES, ROUTES, type RouteName, type Routes } from '../../protocol/routes.ts';
import { CreationSchema, DeletionSchema, MAX_DELETED_AT_ONCE, UpdateSchema } from '../../protocol/writing.ts';
import { encodeText } from '../query/stored-text.ts';
import { readObjectId } from '../replies/lookup.ts';
import { readObject } from '../replies/objects.ts';
import { type ErrorCode, RequestError } from '../request-error.ts';
import type { StoreSource } from '../store.ts';
import { reasonOf } from '../store-error.ts';
import { noRelationshipOf } from '../write/attempt.ts';
import type { BatchOptions, Plan } from '../write/batch.ts';
import { Digest } from '../write/cells.ts';
import { idsIn } from '../write/linking.ts';
import { errorIn, type Problem } from '../write/problems.ts';
import { describeForWriting } from '../write/shapes.ts';
import { type ParametersOf, readParameters } from './parameters.ts';
import { jsonTextResponse } from './responses.ts';
import type { Writing } from './routes.ts';
import { parseBody, readBatch, readMembersChange, readObjectBody, readRestoration } from './write-bodies.ts';

export interface WriteRequest extends BatchOptions {
  batch: Batch;
  /** Default: each entity's own. */
  labels?: string[] | undefined;
}

/** What a host does for the write routes. */
export interface StoreWriter {
  /** Why a store cannot be written at all, as sentences. */
  reasonAgainst(source: StoreSource): string | undefined;
  /** Saves the batch, unless it is a dry run or has a problem. */
  write(source: StoreSource, wanted: WriteRequest, request: Request): Promise<Plan>;
}

type WriteName = { [Name in RouteName]: Routes[Name]['method'] extends 'GET' ? never : Name }[RouteName];

const checkedId = (id: string) => readObjectId(id) && id;

const BATCHES: { [Name in WriteName]?: (body: unknown, parameters: ParametersOf<Routes[Name]>) => Batch } = {
  batch: readBatch,
  update: (body, { id }) => ({ rows: [{ update: checkedId(id), ...readObjectBody(UpdateSchema, body) }] }),
  create(body, { entity }) {
    const { relationships: links, ...rest } = readObjectBody(CreationSchema, body);
    return { rows: [{ create: entity, ...rest, links }] };
  },
  relate: (body, { id, name }) => ({ rows: [{ update: checkedId(id), members: { [name]: readMembersChange(body) } }] }),
  restoreRelationships: (body) => ({ rows: [], relationships: readRestoration(body) }),
  delete: (_, { id }) => ({ rows: [{ delete: checkedId(id), cascade: true }] }),
  deleteObjects(body) {
    const { ids, expectEffects } = readObjectBody(DeletionSchema, body);
    if (ids.length === 0 || ids.length > MAX_DELETED_AT_ONCE)
      throw new RequestError('invalid_body', `ids must list 1 to ${MAX_DELETED_AT_ONCE} objects`);
    return { rows: [...new Set(ids.map(checkedId))].map((id) => ({ delete: id, cascade: true })), expectEffects };
  },
};

// Replies.

const MAX_LISTED_IDS = 10_000;
const MAX_LISTED_PROBLEMS = 20;
/** Of several problems, a route with one error reports the kind that comes first. Any other is a fault of the request. */
const PRECEDENCE: ErrorCode[] = ['not_found', 'invalid_value', 'conflict', 'delete_denied', 'validation_failed'];

/** The parameters that several write routes have. */
interface Given {
  id?: string;
  preview?: number;
  labels?: string[];
  dryRun?: boolean;
  requestId?: string;
  sentMsAgo?: number;
}

/** Where these routes have other codes than a batch. */
function errorFor(name: RouteName, { error, place: { field } }: Problem, { id = '' }: Given): RequestError {
  if (error.code === 'not_found' && name === 'restoreRelationships') return new RequestError('conflict', error.message);
  if (error.code === 'ambiguous') return new RequestError('invalid_body', error.message);
  if (field === undefined) return error;
  if (error.code === 'not_found') return errorIn(field, 'invalid_value', 'cannot hold a record that does not exist');
  const entity = name === 'relate' ? readObjectId(id).entity : undefined;
  const isUnknown = entity && entryNamed(error.details.fields, field) === noRelationshipOf(entity);
  return isUnknown ? new RequestError('unknown_relationship', `Unknown relationship of ${entity}: ${field}`) : error;
}

/** One error for the most telling kind among them. */
function refusalAmong(errors: RequestError[]): RequestError | undefined {
  const [first] = errors.toSorted((a, b) => PRECEDENCE.indexOf(a.code) - PRECEDENCE.indexOf(b.code));
  if (!first || first.status === 404) return first;
  const alike = errors.filter(({ code }) => code === first.code).slice(0, MAX_LISTED_PROBLEMS + 1);
  const fields = alike.flatMap(({ details }) => Object.entries(details.fields ?? {}));
  const current = alike.flatMap(({ details }) => Object.entries(details.current ?? {}));
  return new RequestError(first.code, [...new Set(alike.map(({ message }) => message))].sort().join('; '), false, {
    fields: fields.length > 0 ? Object.fromEntries(fields) : undefined,
    current: current.length > 0 ? Object.fromEntries(current) : undefined,
  });
}

function previewOf({ result }: Plan): object {
  const { ok, effects = { digest: NO_EFFECTS, cascade: [], denied: [], unlinked: [], unlinkedCount: 0 } } = result;
  const messages = result.problems.filter(({ code }) => code !== 'delete_denied').map(({ message }) => message);
  return { ok, dryRun: true, ...effects, problems: [...new Set(messages)].slice(0, MAX_LISTED_PROBLEMS) };
}

function statesOf({ states }: Plan): object | undefined {
  const isListed = states && [...states.set, ...states.expect].flatMap(idsIn).length <= MAX_LISTED_IDS;
  return isListed ? { before: states.set, after: states.expect } : undefined;
}

function readBack(source: StoreSource, { result }: Plan, { preview }: Given): object {
  try {
    return source.read((store) => readObject(store, result.rows[0]?.id ?? '', preview));
  } catch (error) {
    throw new RequestError('internal', `The write was saved, but cannot be read back: ${reasonOf(error)}`);
  }
}

function replyFor(name: RouteName, source: StoreSource, plan: Plan, given: Given): object {
  const { result, lossy } = plan;
  if (name === 'batch') return result;
  const refusal = refusalAmong(plan.problems.map((problem) => errorFor(name, problem, given)));
  if (refusal && (!result.dryRun || refusal.status === 404)) throw refusal;
  const hasRecord = name === 'update' || name === 'create' || name === 'relate';
  return {
    ...(result.dryRun ? previewOf(plan) : hasRecord ? readBack(source, plan, given) : { ok: true }),
    ...(lossy.length > 0 && { lossy }),
    ...(name === 'relate' && statesOf(plan)),
    ...(name === 'delete' && { id: given.id }),
    ...(name === 'deleteObjects' && !result.dryRun && { count: result.rows.length }),
    undo: result.undo,
    undoCaveat: result.undoCaveat,
  };
}

// Repeats.

const MAX_ID_BYTES = 200;
const MAX_LOGGED_IDS = 1000;
const MAX_LOGGED_CHARACTERS = 16 * 1024 * 1024;

/** The writes that were applied, by their `requestId`, so that none is applied twice. */
class WriteLog {
  readonly #start: number;
  /** Oldest first. A reply goes once it must make room for later ones. */
  readonly #entries = new Map<string, { fingerprint: string; reply: string | undefined }>();

  constructor(start: number) {
    this.#start = start;
  }

  /** The earlier reply, if there was one. Only a repeat has `firstSent`. @throws RequestError */
  repeatOf(id: string, fingerprint: string, firstSent: number | undefined): string | undefined {
    const entry = this.#entries.get(id);
    if (!entry && (firstSent === undefined || firstSent >= this.#start)) return undefined;
    if (!entry) {
      const message = 'The server has restarted since this write was first sent. Look whether it was applied';
      throw new RequestError('conflict', message);
    }
    if (entry.fingerprint !== fingerprint)
      throw new RequestError('invalid_body', 'This requestId belongs to another write');
    if (!entry.reply)
      throw new RequestError('conflict', 'This write was applied earlier, and its reply is no longer kept');
    return `${entry.reply.slice(0, -1)},"repeated":true}`;
  }

  keep(id: string, fingerprint: string, reply: string | undefined): void {
    let characters = reply?.length ?? 0;
    for (const [age, [key, entry]] of [...this.#entries].reverse().entries()) {
      characters += entry.reply?.length ?? 0;
      if (characters > MAX_LOGGED_CHARACTERS) entry.reply = undefined;
      if (age + 1 >= MAX_LOGGED_IDS) this.#entries.delete(key);
    }
    this.#entries.set(id, { fingerprint, reply });
  }
}

/** What tells a repeat that the log would know from one that it cannot. */
export interface WriteTimes {
  /** The time from which no write has gone anywhere else. A repeat of an older one is refused. Default: now. */
  since?: number | undefined;
  /** When the request in hand reached the server, which may have held it for long. Default: now. */
  arrivalTime?: (() => number) | undefined;
}

/** It remembers request ids, so it should outlast the routes that it is given to. */
export function createWriting(
  writer: StoreWriter,
  { since = Date.now(), arrivalTime = Date.now }: WriteTimes = {},
): Writing {
  const log = new WriteLog(since);
  let last: Promise<unknown> = Promise.resolve();

  async function answer(name: RouteName, source: StoreSource, request: Request, pathParts: Record<string, string>) {
    const arrival = arrivalTime();
    const route = ROUTES[name];
    const refusal = writer.reasonAgainst(source);
    if (refusal) throw new RequestError('read_only', refusal);
    const given = readParameters(route, request.url, pathParts) as Given;
    const asked = new URL(request.url).searchParams.get('dryRun');
    // A misspelt dry run must not be saved.
    if (asked && asked !== 'false' && !given.dryRun) {
      const message =
        'dryRun' in route.options ? 'dryRun must be true or false' : 'Only a delete or a batch takes dryRun';
      throw new RequestError('invalid_parameter', message);
    }
    const bytes = new Uint8Array(await request.arrayBuffer());
    // The table pairs each translation with its own parameters, which a lookup by any name cannot express.
    const translate = BATCHES[name as WriteName] as (body: unknown, parameters: object) => Batch;
    const batch = translate('body' in route ? parseBody(bytes) : undefined, given);
    const id = batch.requestId ?? given.requestId;
    if (id === '' || encodeText(id ?? '').length > MAX_ID_BYTES)
      throw new RequestError(
        name === 'batch' ? 'invalid_body' : 'invalid_parameter',
        `requestId must have 1 to ${MAX_ID_BYTES} bytes`,
      );
    const wanted = { batch, dryRun: given.dryRun, labels: given.labels, showsRecord: name === 'update' };
    if (given.dryRun) return stringifyJson(replyFor(name, source, await writer.write(source, wanted, request), given));

    const operands = route.operands.map((operand) => (given as Record<string, unknown>)[operand.name]);
    const fingerprint = new Digest().add([name, source.location, ...operands].join(' ')).add(bytes).text;
    // One at a time, so a repeat waits for the write that it repeats.
    const turn = last.then(async () => {
      const earlier = id && log.repeatOf(id, fingerprint, given.sentMsAgo ? arrival - given.sentMsAgo : undefined);
      if (earlier) return earlier;
      const plan = await writer.write(source, wanted, request);
      let reply: string | undefined;
      try {
        reply = stringifyJson(replyFor(name, source, plan, given));
        return reply;
      } finally {
        if (id && plan.result.ok) log.keep(id, fingerprint, reply);
      }
    });
    last = turn.catch(() => {});
    return turn;
  }

  return {
    reasonAgainst: writer.reasonAgainst,
    describeForWriting,
    routes: ROUTE_ENTRIES.filter(([name]) => name in BATCHES).map(([name, route]) => ({
      route,
      answer: async (source, request, pathParts) =>
        jsonTextResponse(await answer(name, source, request, pathParts), { status: route.status }),
    })),
  };
}

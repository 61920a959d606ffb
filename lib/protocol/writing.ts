import * as v from 'valibot';
import type { Attribute } from './model.ts';
import { RecordDetailSchema, RecordLinkSchema } from './records.ts';
import { CountSchema, ValuesSchema } from './values.ts';

export const MAX_BINARY_BYTES = 10 * 1024 * 1024;
export const MAX_DELETED_AT_ONCE = 10_000;

const IdsSchema = v.array(v.string());

/** Binary values are sent as base64 text. */
export const UpdateSchema = v.object({ attrs: ValuesSchema, expect: v.optional(ValuesSchema) });

export const CreationSchema = v.object({
  attrs: v.optional(ValuesSchema),
  relationships: v.optional(v.record(v.string(), IdsSchema)),
  copyOf: v.optional(v.string()),
});

/** One of `set`, `add`, `remove` and `move`. */
export const MembersChangeSchema = v.object({
  set: v.optional(IdsSchema),
  add: v.optional(IdsSchema),
  remove: v.optional(IdsSchema),
  move: v.optional(v.object({ id: v.string(), from: CountSchema, to: CountSchema })),
  expect: v.optional(IdsSchema),
});

/** All members of a to-one or an ordered to-many, or only some of an unordered one. */
export const RelationshipStateSchema = v.union([
  v.object({ id: v.string(), name: v.string(), members: IdsSchema }),
  v.object({ id: v.string(), name: v.string(), has: IdsSchema, lacks: IdsSchema }),
]);

const StatesSchema = v.array(RelationshipStateSchema);

export const RestorationSchema = v.object({ expect: StatesSchema, set: StatesSchema });
export const DeletionSchema = v.object({ ids: IdsSchema });

/** `lossy` names the attributes whose previous value cannot be restored exactly from its wire form. */
export const UpdatedSchema = v.object({ ...RecordDetailSchema.entries, lossy: v.optional(v.array(v.string())) });

export const RelatedSchema = v.object({
  ...RecordDetailSchema.entries,
  before: v.optional(StatesSchema),
  after: v.optional(StatesSchema),
});

export const DoneSchema = v.object({ ok: v.literal(true) });

export const DeletePreviewSchema = v.object({
  ok: v.boolean(),
  dryRun: v.literal(true),
  cascade: v.array(v.object({ entity: v.string(), count: CountSchema, items: v.array(RecordLinkSchema) })),
  denied: v.array(v.object({ ...RecordLinkSchema.entries, relationship: v.string(), count: CountSchema })),
  problems: v.array(v.string()),
});

export const DeletedSchema = v.union([DeletePreviewSchema, DoneSchema]);

export type Update = v.InferOutput<typeof UpdateSchema>;
export type Creation = v.InferOutput<typeof CreationSchema>;
export type MembersChange = v.InferOutput<typeof MembersChangeSchema>;
export type Restoration = v.InferOutput<typeof RestorationSchema>;
export type Updated = v.InferOutput<typeof UpdatedSchema>;
export type Related = v.InferOutput<typeof RelatedSchema>;
export type DeletePreview = v.InferOutput<typeof DeletePreviewSchema>;

const EDITABLE_TYPES = new Set([
  'String',
  'Bool',
  'Int16',
  'Int32',
  'Int64',
  'Double',
  'Float',
  'Decimal',
  'Date',
  'UUID',
  'URI',
  'Binary',
]);

export function isEditable({ type, transient, derived }: Attribute): boolean {
  return EDITABLE_TYPES.has(type) && !transient && !derived;
}

import { join } from 'node:path';
import { toJsonSchemaDefs } from '@valibot/to-json-schema';
import * as v from 'valibot';
import * as changes from '../../lib/protocol/changes.ts';
import { ComparisonSchema } from '../../lib/protocol/filter/tree.ts';
import { AttributeSchema, EntitiesSchema } from '../../lib/protocol/model.ts';
import {
  DEFAULT_PAGE_SIZE,
  LinkSchema,
  LinksSchema,
  MAX_PAGE_SIZE,
  PageSchema,
  RecordDetailSchema,
} from '../../lib/protocol/records.ts';
import {
  ContextsSchema,
  ErrorReplySchema,
  FieldMessagesSchema,
  HealthSchema,
  PROTOCOL_VERSION,
} from '../../lib/protocol/server.ts';
import { ValueSchema, ValuesSchema } from '../../lib/protocol/values.ts';
import * as writing from '../../lib/protocol/writing.ts';
import { ROOT } from '../paths.ts';
import { type BuildOptions, updateCommittedFile } from './committed-file.ts';

const SCHEMAS = {
  Health: HealthSchema,
  Contexts: ContextsSchema,
  Entities: EntitiesSchema,
  Attribute: AttributeSchema,
  Page: PageSchema,
  Record: RecordDetailSchema,
  Comparison: ComparisonSchema,
  Link: LinkSchema,
  Values: ValuesSchema,
  Value: ValueSchema,
  Error: ErrorReplySchema,
  PropertyValue: changes.PropertyValueSchema,
  Tally: changes.TallySchema,
  Change: changes.ChangeSchema,
  Pending: changes.ChangeListSchema,
  History: changes.HistorySchema,
  Event: changes.EventSchema,
  Update: writing.UpdateSchema,
  Updated: writing.UpdatedSchema,
  Creation: writing.CreationSchema,
  MembersChange: writing.MembersChangeSchema,
  Related: writing.RelatedSchema,
  RelationshipState: writing.RelationshipStateSchema,
  Restoration: writing.RestorationSchema,
  Deletion: writing.DeletionSchema,
  Done: writing.DoneSchema,
  Deleted: v.union([writing.DeletePreviewSchema, writing.DoneSchema]),
};

const text = { type: 'string' };
const PARAMETERS = {
  ctx: { description: 'A context’s name. Default: the first.', schema: text },
  abstract: { description: 'Also list abstract entities.', schema: { type: 'boolean', default: false } },
  limit: { description: `Clamped to 1–${MAX_PAGE_SIZE}.`, schema: { type: 'integer', default: DEFAULT_PAGE_SIZE } },
  offset: { description: 'Rows to skip.', schema: { type: 'integer', default: 0 } },
  preview: { description: 'Cut strings to this many Unicode scalars.', schema: { type: 'integer', minimum: 1 } },
  sort: { description: 'A stored number, string, date or Bool attribute.', schema: text },
  order: { description: 'The direction of the sort.', schema: { enum: ['asc', 'desc'], default: 'asc' } },
  search: { description: 'A literal substring; case and diacritics are ignored.', schema: text },
  searchAttr: { description: 'The attribute to search. Default: every searchable one.', schema: text },
  filter: {
    description: 'JSON: a Comparison, or `{"and": […]}`, `{"or": […]}` or `{"not": …}` around others.',
    schema: text,
  },
  links: { description: 'Relationship names, joined by commas, whose target or count each row carries.', schema: text },
  before: { description: 'A transaction’s id. Only older ones are listed.', schema: { type: 'integer' } },
  dryRun: { description: 'Change nothing, and say what would happen.', schema: { type: 'boolean', default: false } },
  id: { description: 'The object’s URI.', required: true, schema: text },
  name: { description: 'A relationship’s name.', required: true, schema: text },
  attr: { description: 'An attribute’s name.', required: true, schema: text },
};

type SchemaName = keyof typeof SCHEMAS;
type Route = [
  request: string,
  summary: string,
  reply: SchemaName | 'bytes',
  parameters: (keyof typeof PARAMETERS)[],
  body?: SchemaName,
];

const PAGING = ['ctx', 'limit', 'offset', 'preview'] as const;
const ROUTES: Route[] = [
  ['GET /api/health', 'The server, its app and what it can do', 'Health', []],
  ['GET /api/contexts', 'The contexts that can be read', 'Contexts', []],
  ['GET /api/entities', 'The model, with counts', 'Entities', ['ctx', 'abstract']],
  [
    'GET /api/entities/{entity}',
    'A page of records',
    'Page',
    [...PAGING, 'sort', 'order', 'search', 'searchAttr', 'filter', 'links'],
  ],
  ['GET /api/object', 'One record', 'Record', ['id', 'ctx', 'preview']],
  ['GET /api/object/export', 'One record, as an attachment', 'Record', ['id', 'ctx']],
  ['GET /api/object/related', 'A page of a relationship’s members', 'Page', ['id', 'name', ...PAGING]],
  ['GET /api/object/value', 'An attribute’s bytes, as an attachment', 'bytes', ['id', 'attr', 'ctx']],
  ['GET /api/pending', 'The context’s unsaved changes', 'Pending', ['ctx', 'limit', 'offset']],
  [
    'GET /api/history',
    'Persistent history, newest first; 50 transactions by default',
    'History',
    ['ctx', 'limit', 'before'],
  ],
  ['GET /api/events', 'A WebSocket whose text messages are events', 'Event', ['ctx']],
  ['PATCH /api/object', 'Set attributes', 'Updated', ['id', 'ctx', 'preview'], 'Update'],
  ['POST /api/entities/{entity}', 'Create a record', 'Record', ['ctx'], 'Creation'],
  ['PATCH /api/object/related', 'Change a relationship’s members', 'Related', ['id', 'name', 'ctx'], 'MembersChange'],
  ['PATCH /api/relationships', 'Put several relationships into given states', 'Done', ['ctx'], 'Restoration'],
  ['DELETE /api/object', 'Delete a record', 'Deleted', ['id', 'ctx', 'dryRun']],
  ['POST /api/objects/delete', 'Delete several records', 'Deleted', ['ctx', 'dryRun'], 'Deletion'],
];

const reference = (name: string) => `#/components/schemas/${name}`;
const json = (name: string) => ({ 'application/json': { schema: { $ref: reference(name) } } });

function operation([request, summary, reply, parameters, body]: Route) {
  return {
    summary,
    parameters: [
      ...(request.includes('{entity}') ? [{ name: 'entity', in: 'path', required: true, schema: text }] : []),
      ...parameters.map((name) => ({ name, in: 'query', ...PARAMETERS[name] })),
    ],
    ...(body && { requestBody: { required: true, content: json(body) } }),
    responses: {
      [reply === 'Event' ? 101 : body === 'Creation' ? 201 : 200]: {
        description: summary,
        content: reply === 'bytes' ? { 'application/octet-stream': {} } : json(reply),
      },
      default: { description: 'An error', content: json('Error') },
    },
  };
}

const DICTIONARY_ENTRIES = new Map<unknown, SchemaName | 'text'>([
  [ValuesSchema, 'Value'],
  [LinksSchema, 'Link'],
  [changes.PropertyValuesSchema, 'PropertyValue'],
  [changes.TalliesSchema, 'Tally'],
  [changes.RenamedSchema, 'text'],
  [FieldMessagesSchema, 'text'],
]);

function componentSchemas() {
  return toJsonSchemaDefs(SCHEMAS, {
    target: 'draft-2020-12',
    typeMode: 'input',
    overrideRef: ({ referenceId }) => reference(referenceId),
    // JSON Schema has no word for these: on the wire they are plain objects and a plain integer.
    overrideSchema: ({ valibotSchema, errors }) => {
      if (!errors) return undefined;
      const entries = DICTIONARY_ENTRIES.get(valibotSchema);
      if (entries)
        return {
          type: 'object',
          additionalProperties: entries === 'text' ? { type: 'string' } : { $ref: reference(entries) },
        };
      return v.isOfType('bigint', valibotSchema) ? { type: 'integer', format: 'int64' } : undefined;
    },
  });
}

export function buildOpenApi(options: BuildOptions): void {
  const paths: Record<string, object> = {};
  for (const route of ROUTES) {
    const [method = '', path = ''] = route[0].split(' ');
    paths[path] = { ...paths[path], [method.toLowerCase()]: operation(route) };
  }
  const document = {
    openapi: '3.1.0',
    info: { title: 'Core Data Browser', version: String(PROTOCOL_VERSION) },
    security: [{}, { pairingCode: [] }],
    paths,
    components: { schemas: componentSchemas(), securitySchemes: { pairingCode: { type: 'http', scheme: 'bearer' } } },
  };
  updateCommittedFile(join(ROOT, 'docs/openapi.json'), `${JSON.stringify(document, null, 2)}\n`, options);
}

import { join } from 'node:path';
import { toJsonSchemaDefs } from '@valibot/to-json-schema';
import * as v from 'valibot';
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
import { ContextsSchema, ErrorReplySchema, HealthSchema, PROTOCOL_VERSION } from '../../lib/protocol/server.ts';
import { ValueSchema, ValuesSchema } from '../../lib/protocol/values.ts';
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
  id: { description: 'The object’s URI.', required: true, schema: text },
  name: { description: 'A relationship’s name.', required: true, schema: text },
  attr: { description: 'An attribute’s name.', required: true, schema: text },
};

type Route = [path: string, summary: string, reply: keyof typeof SCHEMAS | 'bytes', (keyof typeof PARAMETERS)[]];

const PAGING = ['ctx', 'limit', 'offset', 'preview'] as const;
const ROUTES: Route[] = [
  ['/api/health', 'The server, its app and what it can do', 'Health', []],
  ['/api/contexts', 'The contexts that can be read', 'Contexts', []],
  ['/api/entities', 'The model, with counts', 'Entities', ['ctx', 'abstract']],
  [
    '/api/entities/{entity}',
    'A page of records',
    'Page',
    [...PAGING, 'sort', 'order', 'search', 'searchAttr', 'filter', 'links'],
  ],
  ['/api/object', 'One record', 'Record', ['id', 'ctx', 'preview']],
  ['/api/object/export', 'One record, as an attachment', 'Record', ['id', 'ctx']],
  ['/api/object/related', 'A page of a relationship’s members', 'Page', ['id', 'name', ...PAGING]],
  ['/api/object/value', 'An attribute’s bytes, as an attachment', 'bytes', ['id', 'attr', 'ctx']],
];

const reference = (name: string) => `#/components/schemas/${name}`;
const json = (name: string) => ({ 'application/json': { schema: { $ref: reference(name) } } });

function operation([path, summary, reply, parameters]: Route) {
  return {
    summary,
    parameters: [
      ...(path.includes('{entity}') ? [{ name: 'entity', in: 'path', required: true, schema: text }] : []),
      ...parameters.map((name) => ({ name, in: 'query', ...PARAMETERS[name] })),
    ],
    responses: {
      200: { description: summary, content: reply === 'bytes' ? { 'application/octet-stream': {} } : json(reply) },
      default: { description: 'An error', content: json('Error') },
    },
  };
}

function componentSchemas() {
  return toJsonSchemaDefs(SCHEMAS, {
    target: 'draft-2020-12',
    typeMode: 'input',
    overrideRef: ({ referenceId }) => reference(referenceId),
    // JSON Schema has no word for these: on the wire they are plain objects and a plain integer.
    overrideSchema: ({ valibotSchema, errors }) => {
      if (!errors) return undefined;
      if (valibotSchema === ValuesSchema) return { type: 'object', additionalProperties: { $ref: reference('Value') } };
      if (valibotSchema === LinksSchema) return { type: 'object', additionalProperties: { $ref: reference('Link') } };
      return v.isOfType('bigint', valibotSchema) ? { type: 'integer', format: 'int64' } : undefined;
    },
  });
}

export function buildOpenApi(options: BuildOptions): void {
  const document = {
    openapi: '3.1.0',
    info: { title: 'Core Data Browser', version: String(PROTOCOL_VERSION) },
    security: [{}, { pairingCode: [] }],
    paths: Object.fromEntries(ROUTES.map((route) => [route[0], { get: operation(route) }])),
    components: { schemas: componentSchemas(), securitySchemes: { pairingCode: { type: 'http', scheme: 'bearer' } } },
  };
  updateCommittedFile(join(ROOT, 'docs/openapi.json'), `${JSON.stringify(document, null, 2)}\n`, options);
}

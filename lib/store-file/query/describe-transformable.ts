import { isBinaryPlist, parseBinaryPlist } from '../../content/binary-plist.ts';
import { Archived } from '../../content/keyed-archive.ts';
import { encodeDate } from '../../protocol/scalar-encoding.ts';
import { abridge } from '../../protocol/text.ts';

const MAX_LENGTH = 200;
const MAX_DEPTH = 3;
const MAX_ITEMS = 12;
export const OPAQUE_DESCRIPTION = 'Data';

function jsonText(bytes: Uint8Array): string | undefined {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    JSON.parse(text);
    return text;
  } catch {
    return undefined;
  }
}

function list(items: Archived[], describeItem: (item: Archived, at: number) => string): string {
  return [...items.slice(0, MAX_ITEMS).map(describeItem), ...(items.length > MAX_ITEMS ? ['…'] : [])].join(', ');
}

function describe(object: Archived, depth: number): string {
  const { value, text } = object;
  if (text !== undefined) return JSON.stringify(abridge(text, MAX_LENGTH));
  if (value === null) return 'nil';
  if (typeof value !== 'object') return String(value);
  // SwiftData wraps a Codable collection's JSON in an archive.
  if (value instanceof Uint8Array) return abridge(jsonText(value) ?? `${value.length} bytes`, MAX_LENGTH);
  const className = object.className ?? 'Object';
  if (depth >= MAX_DEPTH) return className;

  const child = (item: Archived) => describe(item, depth + 1);
  if (object.has('NS.keys')) {
    const values = object.items;
    return `{${list(object.keys, (key, at) => `${child(key)}: ${values[at] ? child(values[at]) : 'nil'}`)}}`;
  }
  if (object.has('NS.objects')) return `[${list(object.items, child)}]`;
  const seconds = object.field('NS.time').number;
  if (seconds !== undefined) return encodeDate(seconds);
  const contentKey = ['NS.data', 'NS.relative'].find((key) => object.has(key));
  return contentKey ? child(object.field(contentKey)) : className;
}

/** A line about a transformable's stored bytes. Only the app's own transformer can say more. */
export function describeTransformable(bytes: Uint8Array): string {
  if (!isBinaryPlist(bytes)) return abridge(jsonText(bytes) ?? OPAQUE_DESCRIPTION, MAX_LENGTH);
  try {
    const root = Archived.root(parseBinaryPlist(bytes));
    return root ? abridge(describe(root, 0), MAX_LENGTH) : 'Property list';
  } catch {
    return 'Damaged property list';
  }
}

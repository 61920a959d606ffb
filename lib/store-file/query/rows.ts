import { entryNamed } from '../../protocol/dictionary.ts';
import { formatObjectId } from '../../protocol/object-id.ts';
import { MAX_SUMMARY_LENGTH, type RecordLink, type Row } from '../../protocol/records.ts';
import { summaryOf } from '../../protocol/summary.ts';
import { cutText } from '../../protocol/text.ts';
import type { Values } from '../../protocol/values.ts';
import type { ModelAttribute, ModelEntity } from '../model/model.ts';
import type { Store } from '../store.ts';
import { readAttributes } from './attribute-values.ts';
import type { ObjectKey } from './keys.ts';

const stringAttributes = ({ attributes }: ModelEntity) => attributes.filter(({ type }) => type === 'String');

function linkTo(store: Store, { entity, key }: ObjectKey, attrs: Values): RecordLink {
  const link = { id: formatObjectId({ storeUuid: store.uuid, entity: entity.name, key }), entity: entity.name };
  return { ...link, summary: summaryOf({ ...link, attrs }, entity.attributes) };
}

/** One query for each concrete entity among the objects; the result keeps their order. */
function readValues(
  store: Store,
  objects: ObjectKey[],
  attributesOf: (entity: ModelEntity) => ModelAttribute[],
  maxCharacters: number | undefined,
): [ObjectKey, Values][] {
  const valuesByKey = new Map<bigint, Values>();
  for (const entity of new Set(objects.map((object) => object.entity))) {
    const keys = objects.filter((object) => object.entity === entity).map(({ key }) => key);
    for (const [key, values] of readAttributes(store, entity, keys, attributesOf(entity), maxCharacters)) {
      valuesByKey.set(key, values);
    }
  }
  return objects.map((object) => [object, valuesByKey.get(object.key) ?? {}]);
}

export function readLinks(store: Store, objects: ObjectKey[]): RecordLink[] {
  return readValues(store, objects, stringAttributes, MAX_SUMMARY_LENGTH).map(([object, values]) =>
    linkTo(store, object, values),
  );
}

export function readRows(store: Store, objects: ObjectKey[], preview: number | undefined): (Row & RecordLink)[] {
  const maxCharacters = preview === undefined ? undefined : Math.max(preview, MAX_SUMMARY_LENGTH);
  return readValues(store, objects, ({ attributes }) => attributes, maxCharacters).map(([object, attrs]) => {
    const link = linkTo(store, object, attrs);
    const truncated: string[] = [];
    for (const { name } of stringAttributes(object.entity)) {
      const text = entryNamed(attrs, name);
      if (typeof text !== 'string' || preview === undefined) continue;
      const start = cutText(text, preview);
      if (start.length < text.length) truncated.push(name);
      attrs[name] = start;
    }
    return { ...link, attrs, ...(truncated.length > 0 && { truncated }) };
  });
}

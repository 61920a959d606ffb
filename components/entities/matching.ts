import type { Entity } from '../../lib/protocol/model.ts';
import { foldText } from '../../lib/protocol/text.ts';

/** Those whose name contains the text, the ones that start with it first. */
export function entitiesMatching(entities: Entity[], text: string): Entity[] {
  const needle = foldText(text.trim());
  const rank = ({ name }: Entity) => Number(!foldText(name).startsWith(needle));
  return entities.filter(({ name }) => foldText(name).includes(needle)).sort((a, b) => rank(a) - rank(b));
}

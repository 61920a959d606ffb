import { shortId } from '../../lib/protocol/object-id.ts';

/** `p12`, or the start of a temporary id, which is long and means nothing. */
export function keyLabel(id: string): string {
  return shortId(id).replace(/^(t.{6}).+/, '$1…');
}

export interface ObjectId {
  storeUuid: string;
  entity: string;
  key: bigint;
}

const PERMANENT_ID = /^x-coredata:\/\/([^/\s]+)\/([^/]+)\/p(\d{1,19})$/;
const MAX_KEY = 2n ** 63n - 1n;

export function formatObjectId({ storeUuid, entity, key }: ObjectId): string {
  return `x-coredata://${storeUuid}/${encodeURIComponent(entity)}/p${key}`;
}

/** Undefined for anything but a saved object's URI. */
export function parseObjectId(id: string): ObjectId | undefined {
  const [, storeUuid, entity, digits] = PERMANENT_ID.exec(id) ?? [];
  if (!storeUuid || !entity || !digits || BigInt(digits) > MAX_KEY) return undefined;
  try {
    return { storeUuid, entity: decodeURIComponent(entity), key: BigInt(digits) };
  } catch {
    return undefined;
  }
}

/** The URI's last part: `p12` for a saved object, `t…` for one not yet saved. */
export function shortId(id: string): string {
  return id.slice(id.lastIndexOf('/') + 1);
}

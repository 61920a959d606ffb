const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Text is read as bytes, because SQLite's drivers and string functions stop at a NUL character. */
export function asBytes(column: string): string {
  return `CAST(${column} AS BLOB)`;
}

export function encodeText(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(text);
}

export function decodeText(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

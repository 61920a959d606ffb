import { parse, stringify } from 'lossless-json';

// Every integer of up to 15 digits is exact as a double.
const POSSIBLY_UNSAFE_INTEGER = /[:,[]\s*-?\d{16}/;

function parseNumber(digits: string): number | bigint {
  const number = Number(digits);
  return /^-?\d+$/.test(digits) && !Number.isSafeInteger(number) ? BigInt(digits) : number;
}

/** Like `JSON.parse`, but integers beyond 2^53 in an object or array become `bigint`s. */
export function parseJson(text: string): unknown {
  return POSSIBLY_UNSAFE_INTEGER.test(text) ? parse(text, null, parseNumber) : JSON.parse(text);
}

/** Like `JSON.stringify`, but writes `bigint`s with all their digits. */
export function stringifyJson(value: unknown): string {
  try {
    return JSON.stringify(value) ?? 'null';
  } catch {
    // The built-in one is many times quicker, but refuses a `bigint`.
    return stringify(value) ?? 'null';
  }
}

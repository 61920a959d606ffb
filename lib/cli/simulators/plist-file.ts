import { readFile, stat } from 'node:fs/promises';
import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';
import { isBinaryPlist, type Plist, type PlistDictionary, parseBinaryPlist } from '../../content/binary-plist.ts';
import { parseXmlPlist } from '../../content/xml-plist.ts';

const MAX_BYTES = 4 * 1024 * 1024;

const parseXml = (xml: string) =>
  new DOMParser({ onError: onErrorStopParsing }).parseFromString(xml, 'application/xml').documentElement;

export const parsePlistText = (text: string) => parseXmlPlist(text, parseXml);

/** Empty if the file is missing or is no dictionary, since one damaged app must not hide the others. */
export async function readPlistFile(path: string): Promise<PlistDictionary> {
  try {
    if ((await stat(path)).size > MAX_BYTES) return new Map();
    const bytes = new Uint8Array(await readFile(path));
    const plist = isBinaryPlist(bytes) ? parseBinaryPlist(bytes) : parsePlistText(new TextDecoder().decode(bytes));
    return plist instanceof Map ? plist : new Map();
  } catch {
    return new Map();
  }
}

export const textOf = (value: Plist | undefined) => (typeof value === 'string' && value !== '' ? value : undefined);

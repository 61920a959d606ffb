import { readableText } from './decode-text.ts';
import { jsonTree } from './json-tree.ts';
import { binaryPlistTree, plistTree } from './plist-tree.ts';
import type { TreeNode } from './tree.ts';
import { parseXmlPlist } from './xml-plist.ts';

/** What some bytes turned out to be, and each way in which they can be shown besides hex. */
export interface Content {
  name: string;
  extension: string;
  /** Only ever a bitmap's type. SVG and HTML can run scripts, so they are text. */
  imageType?: string;
  tree?: TreeNode;
  text?: string;
}

const IMAGES: [name: string, extension: string, signature: RegExp][] = [
  ['PNG', 'png', /^\x89PNG\r\n/],
  ['JPEG', 'jpg', /^\xff\xd8\xff/],
  ['GIF', 'gif', /^GIF8[79]a/],
  ['WebP', 'webp', /^RIFF.{4}WEBP/s],
];

function recognizeText(text: string): Content {
  const json = jsonTree(text);
  if (json) return { name: 'JSON', extension: 'json', tree: json, text };
  const plist = parseXmlPlist(text);
  if (plist === undefined) return { name: /^\s*<\?xml/.test(text) ? 'XML' : 'Text', extension: 'txt', text };
  const { isArchive, tree } = plistTree(plist);
  return { name: isArchive ? 'Keyed archive' : 'XML property list', extension: 'plist', tree, text };
}

/** `isText`: the bytes are a String attribute's, whatever they look like. */
export function recognize(bytes: Uint8Array, isText = false): Content {
  if (isText) return recognizeText(new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes));
  const start = String.fromCharCode(...bytes.subarray(0, 12));
  const [name, extension] = IMAGES.find(([, , signature]) => signature.test(start)) ?? [];
  if (name && extension) return { name: `${name} image`, extension, imageType: `image/${name.toLowerCase()}` };
  const plist = binaryPlistTree(bytes);
  if (plist)
    return { name: plist.isArchive ? 'Keyed archive' : 'Binary property list', extension: 'plist', tree: plist.tree };
  const text = readableText(bytes);
  return text ? recognizeText(text) : { name: 'Data', extension: 'bin' };
}

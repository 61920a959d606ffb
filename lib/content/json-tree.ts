import { LosslessNumber, parse } from 'lossless-json';
import { branch, counted, leaf, type TreeNode } from './tree.ts';

function nodeOf(label: string, value: unknown): TreeNode {
  if (value instanceof LosslessNumber) return leaf(label, value.value);
  if (typeof value !== 'object' || value === null) return leaf(label, JSON.stringify(value));
  if (Array.isArray(value))
    return branch(label, counted('Array', value), value, (item, index) => nodeOf(String(index), item));
  const entries = Object.entries(value);
  return branch(label, counted('Object', entries), entries, ([key, item]) => nodeOf(key, item));
}

/** Numbers keep the digits that they were written with. Undefined unless the text is a JSON object or array. */
export function jsonTree(text: string, label = ''): TreeNode | undefined {
  // The parser would drop this key without a word, so such text is better shown as it is.
  if (!/^\s*[[{]/.test(text) || text.includes('"__proto__"')) return undefined;
  try {
    return nodeOf(label, parse(text));
  } catch {
    return undefined;
  }
}
